"""What a user can set on a node, validated once at the edge."""
