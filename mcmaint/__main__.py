from mcmaint.cli.main import main

main()
