"""From the columns of a table to lives: life tables, logs, and the words of SAP and Maximo."""
