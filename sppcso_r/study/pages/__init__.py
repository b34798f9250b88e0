"""Tables, figures and pages from the stored runs."""
