"""Reading back what a report shows."""

from matplotlib.text import Text


def named_rows(sheets):
    """By sheet, each row as its cells by their headings."""
    return {
        sheet.name: [dict(zip(sheet.headings, row, strict=True)) for row in sheet.rows]
        for sheet in sheets
    }


def texts_of(figure):
    return [text.get_text() for text in figure.findobj(Text)]
