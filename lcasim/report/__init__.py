"""Tables, figures and the HTML page, all made from the record of a run.

`folder.py` decides which files to write, and in what order. Matplotlib and Jinja take longer to
import than a small run takes, so they are imported only when a figure or the page is out of date.
"""
