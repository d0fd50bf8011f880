"""Hand out and grade the book's assignments. See docs/teaching.md."""
