"""Pictures, drawn with matplotlib, which nothing else imports."""
