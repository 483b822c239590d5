"""The monthly report of a crew, a district or a railway."""
