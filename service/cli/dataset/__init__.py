"""`viewpipe dataset`: many views of one scene, with their labels, in a layout that training tools load."""
