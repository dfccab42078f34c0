"""The topics of a count. In its definition, each piece but the last stops short of its upper end."""
