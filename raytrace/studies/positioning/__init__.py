"""`positioning`: how well a set of anchors finds tags."""
