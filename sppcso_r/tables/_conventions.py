"""The one table of what other programs write among samples and predictors."""

import re
from collections.abc import Sequence
from itertools import compress, groupby
from typing import Literal, NamedTuple

# "header" is among the samples too, but only in a file that has a column for each.
Among = Literal["samples", "header", "predictors"]


class Convention(NamedTuple):
    """Names that stand among the samples or the predictors without being one.

    In a pattern, letter case is ignored and a space is any punctuation, or none.
    """

    what: str
    among: Among
    names: str
    # A name that real data could bear counts only next to one of these.
    beside: str = ""


# The name of a contrast is often joined on.
_JOINED = r"(.*[\W_])?({})([\W_].*)?"
_P_VALUE = _JOINED.format(r"(adj(usted)? |raw )?[pq] val(ues?)?|p adj(ust(ed)?)?")
_FOLD_CHANGE = _JOINED.format(r"log(2|10)? (fc|fold( change)?|ratio)|fold change")
_TEST = f"{_P_VALUE}|{_FOLD_CHANGE}"
_MASS = r"(?-i:mz|[mM][/.]z)|(row|average) m z|mz (med|min|max)"

_DIMENSION = "(rt|ri|rt ri|m z|ccs|mobility|ms ms|ei ms)"
_MZMINE_AREA = r"datafile .+[\W_]area"

AXIS, PEAKS = "an axis of the spectra", "peak statistics"
DECOYS = "decoys or contaminants"
# The columns in which search engines flag those, and what they write there.
DECOY_COLUMN = r"reverse|(is )?decoy|(potential |is )?contaminant"
DECOY_MARKS = frozenset({"+", "1", "true", "yes", "y", "x"})
_OTHER_MEASURES = "other measures of the same samples"
CONVENTIONS = (
    # DESeq2, edgeR, limma, sleuth and Seurat.
    Convention(
        "statistics",
        "samples",
        rf"{_TEST}|base mean.*|lfc se|s value|log cpm|fdr|fwer|ave expr|ci [lr]",
    ),
    Convention("statistics", "header", "stat(istic)?|[tbfz]|lr|df", beside=_P_VALUE),
    Convention("statistics", "header", "fc|lfc|se|fdr .+|pct [12]", beside=_TEST),
    # Spreadsheets.
    Convention(
        "summaries",
        "header",
        r"(grand )?total|sum|mean|average|median|variance|st(d|dev|d dev)",
    ),
    Convention(
        "summaries", "header", r"sd|sem?|cv %?|min|max", beside="mean|average|median"
    ),
    # featureCounts, RSEM, Salmon, BED files and PLINK's .traw.
    Convention(
        "annotation",
        "header",
        r"chr(om(osome)?)?|(chrom |gene )?(start|end)|stop|strand|position|width"
        r"|(effective |eff |transcript )?length|gc content|id(_ref)?|\(c\)m"
        r"|(gene|probe|probeset|entrez|feature) (gene)? (id|length)?",
    ),
    Convention("annotation", "header", "pos|bp|cm", beside=r"#?chr(om)?|snp|\(c\)m"),
    # MaxQuant's proteinGroups.txt and Proteome Discoverer.
    Convention(
        "protein statistics",
        "header",
        r"score( sequest.*| mascot.*)?|pep|sum pep score|intensity|ibaq( peptides)?"
        r"|number of .+|(razor unique |unique )?peptides([\W_].*)?|peptide counts.*"
        r"|(unique (razor )?)?sequence coverage.*|coverage |sequence lengths?"
        r"|mol weight.*|mw kda |calc pi|ms ms (count.*|ids)|best ms ms|fraction average"
        r"|(mod )?peptide ids|evidence ids|taxonomy ids|.*[\W_]site (ids|positions)"
        r"|(reporter intensity|ratio [hm] [lm]) ((iso )?count|variability).*"
        r"|# (aas|psms|proteins?( groups)?|(unique |razor )?peptides.*)",
    ),
    Convention("annotation", "header", DECOY_COLUMN),
    Convention(DECOYS, "predictors", r"(?-i:CON__|REV__|DECOY_|contam_).+"),
    Convention("protein statistics", "header", r"fraction \d+", "fraction average"),
    Convention(
        _OTHER_MEASURES,
        "header",
        r"(intensity|ibaq)([\W_].*)?",
        beside="(lfq|reporter) intensity .+",
    ),
    Convention(_OTHER_MEASURES, "header", r"ibaq([\W_].*)?", beside="intensity .+"),
    Convention(
        _OTHER_MEASURES,
        "header",
        r"reporter intensity \d.*",
        beside="reporter intensity corrected .+",
    ),
    # XCMS.
    Convention(
        PEAKS,
        "header",
        rf"{_MASS}|rt (med|min|max) |npeaks|tstat|anova|pcgroup|(exact |neutral )?mass"
        "|charge|retention (time|index).*",
    ),
    Convention(PEAKS, "header", "rt|ri|fold", beside=f"{_MASS}|tstat"),
    # MS-DIAL.
    Convention(
        PEAKS,
        "header",
        rf"alignment id|(average|reference) {_DIMENSION}( min )?|quant mass|fill %"
        rf"|{_DIMENSION} (matched|assigned|included|similarity)|s n average"
        r"|total (score|spectrum similarity)|(reverse |weighted |simple )?dot product"
        r"|matched peaks (count|percentage)|fragment presence |annotation tag.*"
        r"|manually modified.*|isotope tracking .+|spectrum reference file name",
    ),
    Convention("summaries", "header", "(average|stdev) of class .+"),
    # MZmine's two CSV exports: the one for GNPS, and the one with "datafile:" columns.
    Convention(
        PEAKS,
        "header",
        r"row (id|retention time|ion mobility|ccs|number of detected peaks)"
        r"|correlation group id|annotation network number|identified by n |partners"
        r"|neutral m mass",
    ),
    Convention(
        _OTHER_MEASURES,
        "header",
        r".+[\W_]((peak|feature) (status|name|height|charge|fwhm|duration time"
        r"|(m z|rt)( min| max| start| end)?|data points|(tailing|asymmetry) factor)"
        r"|ion mobility( unit)?|ccs)",
        beside=r".+[\W_](peak|feature) area",
    ),
    Convention(PEAKS, "header", f"(?!{_MZMINE_AREA}$).+", beside=_MZMINE_AREA),
    Convention(
        AXIS,
        "samples",
        r"(wave (length|number)|(raman|chemical) shift|pixel)s?"
        r"( (nm|[uµμ]m|cm [1¹⁻]+|1 cm|ppm) )?|x axis|2 theta"
        r"| ((?-i:nm|ppm|eV|cm[-^.⁻]+[1¹])|1/cm) ",
    ),
    # HTSeq (without the underscores up to 0.5.4, and with an X from R) and STAR.
    Convention(
        "counts of unassigned reads",
        "predictors",
        r"(x?__)?(no_feature|too_low_aqual|not_aligned|alignment_not_unique)"
        r"|x?__ambiguous|n_(unmapped|multimapping|nofeature)",
    ),
    Convention(
        "counts of unassigned reads",
        "predictors",
        "(n_)?ambiguous",
        beside="no_feature|n_nofeature",
    ),
    Convention("PLINK's pedigree", "predictors", "#?fid|sid|pat|mat", beside="#?iid"),
)

# MS-DIAL's header starts so, below rows of the samples' classes and batches. After the
# samples come summaries, which bear a class's name and have one of these above it.
MS_DIAL_CORNER, MS_DIAL_SUMMARIES = "Alignment ID", ("Average", "Stdev")

MISSING_WORDS = frozenset(
    {"", ".", "?", "na", "n/a", "#n/a", "#nv", "<na>", "nan", "-nan", "null", "none"}
    # TCGA and the Genomic Data Commons.
    | {"[not available]", "[not applicable]", "[not evaluated]", "[unknown]"}
    | {"[discrepancy]", "'--"}
)
# These are only pointed out, since each can be a measurement.
MISSING_NUMBERS = (
    *(-9, -99, -999, -9999, -99999, -99.9, -999.9, 99, 999, 9999, 99999),
    *(-127, -128),  # genotypes in one byte
)

_UNITS = (
    "sample|subject|patient|participant|animal|mouse|rat|specimen|individual|record"
    "|row|obs|observation|gene|probe|probeset|entrez|entrezgene|feature"
)
ID_NAME = re.compile(
    rf"#|id(_ref)?|#?iid|identifier|names?|barcode|accession|.*[ _.-]id"
    rf"|({_UNITS})[ _.-]?(ids?|names?|no\.?|nr\.?|number|#)?",
    re.IGNORECASE,
)
# What pandas, base R and readr call a column of row names that they have read back.
NO_NAME = re.compile(r"|Unnamed: \d+(\.\d+)?|\.\.\.\d+|__index_level_\d+__")
COUNTER_NAME = re.compile(r"X(\.\d)?|V1|(?i:index|level_0|no\.?|nr\.?)")
TOTAL_NAME = re.compile(r"((grand )?totals?|sum|mean|average|median):?")
SPREAD_NAME = re.compile(r"(sd|std|stdev|sem?|min|max):?")


def is_id_name(name: str) -> bool:
    """Say whether a column's name announces names or IDs."""
    return bool(ID_NAME.fullmatch(name) or NO_NAME.fullmatch(name))


def is_decoy_column(name: str) -> bool:
    return bool(_compiled(DECOY_COLUMN).fullmatch(name))


def recognized(names: Sequence[str], *places: Among) -> dict[int, str]:
    """Return, by position, what each name is that a convention explains."""
    found: dict[int, str] = {}
    conventions = [entry for entry in CONVENTIONS if entry.among in places]
    any_of = _compiled("|".join(entry.names for entry in conventions)).fullmatch
    candidates = list(compress(range(len(names)), map(any_of, names)))
    for convention in conventions if candidates else ():
        is_hit = _compiled(convention.names).fullmatch
        hits = [at for at in candidates if is_hit(names[at])]
        is_company = _compiled(convention.beside).fullmatch
        for _, pairs in groupby(enumerate(hits), lambda pair: pair[1] - pair[0]):
            run = [at for _, at in pairs]
            around = names[max(run[0] - 1, 0) : run[-1] + 2]
            if not convention.beside or any(map(is_company, around)):
                found.update((at, convention.what) for at in run if at not in found)
    return found


def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern.replace(" ", r"[\W_]{0,4}"), re.IGNORECASE)
