"""`place`: where the anchors go."""
