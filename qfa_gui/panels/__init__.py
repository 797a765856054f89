"""The side panels, where the study is set up."""
