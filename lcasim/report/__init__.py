"""Tables, figures and the HTML page, all drawn from the record of a run."""
