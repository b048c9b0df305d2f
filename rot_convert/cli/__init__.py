"""The rot_convert command: calculator, recordings, pictures and the start of the demo."""
