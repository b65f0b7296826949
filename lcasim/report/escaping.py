"""Keep users' text as text, wherever it is shown."""

import re
import textwrap
import unicodedata

_UNPRINTABLE = re.compile(
    "["
    "\x00-\x08\x0b-\x1f\x7f-\x9f"  # control characters, other than newline and tab
    "\u202a-\u202e\u2066-\u2069"  # marks that reorder the text around them
    "\ud800-\udfff"  # lone surrogates, which come from file names that are not UTF-8
    "]"
)
_ZERO_WIDTH_SPACE = "\u200b"
_FORMULA_STARTS = ("=", "+", "-", "@")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_LONGEST_STEM = 80

# pdfLaTeX stops at these characters, which titles in this field often have.
_LATEX_SYMBOLS = {
    "α": "alpha",
    "β": "beta",
    "γ": "gamma",
    "δ": "delta",
    "ε": "varepsilon",
    "ϵ": "epsilon",
    "ζ": "zeta",
    "η": "eta",
    "θ": "theta",
    "ι": "iota",
    "κ": "kappa",
    "λ": "lambda",
    "μ": "mu",
    "ν": "nu",
    "ξ": "xi",
    "π": "pi",
    "ρ": "rho",
    "σ": "sigma",
    "τ": "tau",
    "υ": "upsilon",
    "φ": "varphi",
    "χ": "chi",
    "ψ": "psi",
    "ω": "omega",
    "Γ": "Gamma",
    "Δ": "Delta",
    "Θ": "Theta",
    "Λ": "Lambda",
    "Ξ": "Xi",
    "Π": "Pi",
    "Σ": "Sigma",
    "Φ": "Phi",
    "Ψ": "Psi",
    "Ω": "Omega",
    "≤": "le",
    "≥": "ge",
    "≠": "ne",
    "≈": "approx",
    "∈": "in",
    "∞": "infty",
    "√": "surd",
    "ℓ": "ell",
}
_LATEX_REPLACEMENTS = {
    **{symbol: rf"\ensuremath{{\{command}}}" for symbol, command in _LATEX_SYMBOLS.items()},
    **{character: "\\" + character for character in "&%$#_{}"},
    # At the start of a table's row, these would be read as options of the line break before it.
    **{character: "{" + character + "}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
}


def printable(text: str) -> str:
    """Spell out any character that could move a terminal's cursor or change its colours."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0]).strip("'"), text)


def one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def split_into_sentences(text: str) -> list[str]:
    return re.split(r"(?<=\.) ", text)


def figure_text(text: str, width: int = 60, most_lines: int = 3) -> str:
    """Wrap text for Matplotlib, which reads $...$ as mathematics and hides a label after "_"."""
    lines = textwrap.wrap(one_line(text), width, break_on_hyphens=False, max_lines=most_lines)
    wrapped = "\n".join(lines).replace("$", r"\$")
    return _ZERO_WIDTH_SPACE + wrapped if wrapped.startswith("_") else wrapped


def spreadsheet_text(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from reading the cell as a formula."""
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text


def latex_text(text: str) -> str:
    return "".join(_LATEX_REPLACEMENTS.get(character, character) for character in one_line(text))


def file_stem(text: str) -> str:
    """Keep ASCII letters, digits, "_" and "-", so that the name is safe on any file system."""
    ascii_text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", ascii_text).strip("-")[:_LONGEST_STEM]
    if _WINDOWS_DEVICE.fullmatch(stem):
        return f"{stem}-figure"
    return stem or "experiment"
