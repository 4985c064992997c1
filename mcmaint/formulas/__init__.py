"""Plants whose parts are independent: their figures by formula, and the nearest formula for any other."""
