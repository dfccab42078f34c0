"""The characters that LaTeX's commands stand for."""


def _table(entries: str) -> dict[str, str]:
    return dict(entry.split(":") for entry in entries.split())


GREEK = _table("""
    alpha:α beta:β gamma:γ delta:δ epsilon:ε zeta:ζ eta:η theta:θ iota:ι kappa:κ lambda:λ mu:μ nu:ν xi:ξ
    pi:π rho:ρ sigma:σ tau:τ upsilon:υ phi:φ chi:χ psi:ψ omega:ω
    Gamma:Γ Delta:Δ Theta:Θ Lambda:Λ Xi:Ξ Pi:Π Sigma:Σ Upsilon:Υ Phi:Φ Psi:Ψ Omega:Ω
""")
LETTERS = GREEK | _table("""
    ell:ℓ varphi:φ varepsilon:ε vartheta:ϑ infty:∞ partial:∂ nabla:∇ emptyset:∅ varnothing:∅ prime:′
    ldots:… dots:… cdots:⋯ neg:¬ lnot:¬ forall:∀ exists:∃ checkmark:✓ circ:° ast:* star:* dagger:†
""")
RELATIONS = _table("""
    le:≤ leq:≤ ge:≥ geq:≥ lt:< gt:> ne:≠ neq:≠ approx:≈ sim:~ simeq:≃ equiv:≡ propto:∝ ll:≪ gg:≫ in:∈ notin:∉
    subset:⊂ subseteq:⊆ to:→ rightarrow:→ leftarrow:← mapsto:↦ Rightarrow:⇒ implies:⇒ Longrightarrow:⇒
    Leftrightarrow:⇔ iff:⇔ mid:| cup:∪ cap:∩ wedge:∧ land:∧ vee:∨ lor:∨ setminus:∖ uparrow:↑ downarrow:↓
""")
SIGNS = _table("pm:± mp:∓")
PRODUCTS = _table("cdot:· times:× div:÷")
LARGE = _table("int:∫ iint:∬ sum:Σ prod:Π bigcup:∪ bigcap:∩")
OPENING = _table("lvert:| lfloor:⌊ lceil:⌈ langle:⟨ lbrace:{ lbrack:[ {:{")
CLOSING = _table("rvert:| rfloor:⌋ rceil:⌉ rangle:⟩ rbrace:} rbrack:] }:}")
ACCENTS = _table(
    "hat:\u0302 widehat:\u0302 bar:\u0304 overline:\u0304 tilde:\u0303 widetilde:\u0303 dot:\u0307"
)
OPERATORS = frozenset(
    ("ln", "log", "exp", "lim", "max", "min", "sup", "inf", "arg", "det", "Pr", "sin", "cos", "tan", "cot")
) | frozenset(("sec", "csc", "sinh", "cosh", "tanh", "coth", "arcsin", "arccos", "arctan"))

SUPERSCRIPTS = dict(zip("0123456789−+mn", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ᵐⁿ", strict=True))
SUBSCRIPTS = dict(zip("0123456789−+=()ijkmnrx", "₀₁₂₃₄₅₆₇₈₉₋₊₌₍₎ᵢⱼₖₘₙᵣₓ", strict=True))
