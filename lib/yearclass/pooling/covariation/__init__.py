"""Changes in productivity that stocks share (Minto 2011, chapter 4)."""
