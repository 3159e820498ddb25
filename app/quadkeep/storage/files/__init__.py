"""The bytes of uploaded files, and the text that search takes from them."""
