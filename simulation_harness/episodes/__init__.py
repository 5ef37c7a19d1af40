"""One closed-loop run of any case: its options, figures and trace."""
