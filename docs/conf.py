"""The settings of the documentation site, whose sources are the repository's Markdown files."""

from pathlib import Path

from pygments.lexers import TextLexer

from exactmarket import __version__

project, release = "exactmarket", __version__
root_doc = "docs/index"
include_patterns = ["README.md", "docs/**.md", "proofs/**.md"]
exclude_patterns = [".*", "build"]

# MathJax is copied into the site, so that it works offline.
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
autodoc_typehints = "signature"
autodoc_member_order = "bysource"
napoleon_custom_sections = [("Attributes", "params_style")]
python_use_unqualified_type_names = True
default_role = "literal"

html_theme = "furo"
html_title = f"exactmarket {release}"
html_show_copyright = False


def setup(app):
    app.add_lexer("csv", TextLexer)

    def lead_to_the_front_page(app, error):
        """The sources' root is the repository, so the front page is one folder down."""
        refresh = f'<meta http-equiv="refresh" content="0; url={root_doc}.html">'
        Path(app.outdir, "index.html").write_text(f"<!doctype html>{refresh}", encoding="utf-8")

    app.connect("build-finished", lead_to_the_front_page)
