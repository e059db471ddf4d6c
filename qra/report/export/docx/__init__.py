"""The editable dossier, report.docx."""
