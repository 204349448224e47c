"""What a reviewer opens: the HTML report, the workbook, and the staff's data-quality report."""
