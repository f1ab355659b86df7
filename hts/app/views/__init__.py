"""One module for each part of the app. A view takes a `Visit`, and gives a page or says where to go next."""
