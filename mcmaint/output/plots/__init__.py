"""Pictures. Each module lists the charts of one kind of result; `render.py` draws them."""
