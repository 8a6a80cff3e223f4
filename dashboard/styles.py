"""Style sheets: one for the blocks, and what the screen and the printed page each add."""

INK, MUTED, RULE, PANEL, ACCENT = "#1f2933", "#52606d", "#d9dee4", "#f4f6f8", "#0067a3"
FONT = "'Source Sans', 'Segoe UI', Helvetica, Arial, sans-serif"

BLOCKS = f"""
.k-heading {{ font-size: 1.25rem; font-weight: 600; margin: 1.1rem 0 0; padding: 0;
    overflow-wrap: anywhere; }}
.k-chart-title {{ font-size: 1rem; font-weight: 600; margin: 0.4rem 0 0; padding: 0; }}
.k-text {{ margin: 0.3rem 0; max-width: 62rem; }}
.k-caption {{ color: {MUTED}; font-size: 0.85rem; margin: 0.3rem 0; max-width: 62rem; }}
.k-notice {{ background: {PANEL}; border-left: 3px solid {ACCENT}; padding: 0.7rem 1rem; margin: 0.5rem 0; }}
.k-tiles {{ display: flex; flex-wrap: wrap; gap: 0.6rem; margin: 0.4rem 0; padding: 0 !important; }}
.k-tiles div {{ flex: 1 1 auto; border: 1px solid {RULE}; border-radius: 6px; padding: 0.5rem 0.8rem; }}
.k-tiles dt {{ color: {MUTED}; font-size: 0.85rem; font-weight: 400; }}
.k-tiles dd {{ font-size: 1.45rem; font-weight: 600; margin: 0; white-space: nowrap; }}
.k-table table {{ border-collapse: collapse; width: 100%; font-size: 0.875rem; line-height: 1.35; }}
.k-table th {{ background: {PANEL}; font-weight: 600; text-align: left; vertical-align: bottom; }}
.k-table th, .k-table td {{ padding: 0.3rem 0.6rem; border-bottom: 1px solid {RULE}; }}
.k-table td {{ vertical-align: top; }}
.k-table .k-number {{ text-align: right; font-variant-numeric: tabular-nums; }}
.k-table td.k-number, .k-table td.k-short {{ white-space: nowrap; }}
.k-table td.k-long {{ overflow-wrap: anywhere; min-width: 11rem; }}
.k-table a {{ color: {ACCENT}; text-decoration: none; }}
.k-error {{ color: #b23c00; font-weight: 700; }}
.k-warning {{ color: #7a5900; font-weight: 600; }}
"""
SCREEN = f"""
[data-testid="stMainBlockContainer"] {{ padding: 3rem 2.5rem; max-width: 96rem; }}
[data-testid="stMain"] [data-testid="stVerticalBlock"] {{ gap: 0.5rem; }}
.k-table {{ max-height: 28rem; overflow: auto; border: 1px solid {RULE}; border-radius: 6px; }}
.k-table th {{ position: sticky; top: 0; }}
.k-table td.k-name {{ white-space: nowrap; }}
"""
# Charts keep the width they were drawn at, so the page is as wide on screen as the text of an A4 sheet.
PAPER = f"""
@page {{ size: A4; margin: 14mm 12mm; @bottom-right {{ content: counter(page); font: 9pt sans-serif; }} }}
html {{ font: 13px/1.45 {FONT}; color: {INK}; print-color-adjust: exact; }}
body {{ width: 700px; margin: 2rem auto; }}
h1 {{ font-size: 2rem; margin: 0; overflow-wrap: anywhere; }}
h2 {{ font-size: 1.5rem; border-bottom: 2px solid {ACCENT}; margin: 2rem 0 0.5rem; }}
h2, h3, h4, .k-heading + .k-text {{ break-after: avoid; }}
nav a {{ color: {ACCENT}; margin-right: 1.2rem; }}
figure {{ margin: 0.8rem 0; }}
figure, tr, .k-tiles {{ break-inside: avoid; }}
.k-table {{ margin: 0.5rem 0; }}
.k-table table {{ font-size: 0.78rem; }}
.k-table th, .k-table td {{ padding: 0.2rem 0.35rem; }}
.k-table td.k-name {{ overflow-wrap: anywhere; min-width: 7rem; }}
.k-table td.k-long {{ min-width: 7rem; }}
@media print {{ body {{ margin: 0 auto; }} nav, .modebar {{ display: none !important; }} }}
"""
