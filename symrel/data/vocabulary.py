"""The words, English and Portuguese, by which columns and statuses are known. All are folded."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNITS = _words(
    "h hr hrs hs hour hours hora horas min mins minute minutes minuto minutos s sec seg second seconds "
    "segundo segundos d day days dia dias week weeks semana semanas month months mes meses year years yr "
    "ano anos km mi mile miles milhas cycle cycles ciclo ciclos"
)
TIME = (UNITS - _words("s d min mi day dia week semana month mes year ano")) | _words(
    "t time times tempo tempos ttf ttr tbf life lives lifetime lifetimes vida age idade duration duracao "
    "mileage distance distancia quilometragem horimetro interval intervalo class classe"
)
START = _words("from start lower left begin inicio inicial inferior desde")
END = _words("end upper right stop fim final superior")
# These mean an end of an interval only when they stand alone, or with a unit.
LONE_START, LONE_END = _words("de min low"), _words("to ate a max high")
COUNT = _words("count counts qty quantity quantidade qtd qtde freq frequency frequencia contagem ocorrencias")
NUMBER = _words("n no num number numero units unidades")
STATUS = _words(
    "status event evento delta indicator indicador situacao outcome desfecho state estado condition condicao"
)
REMAINING = _words("survivors sobreviventes surviving remaining restantes operacionais")
# Columns that are neither a time nor a status, whatever else their name holds.
OTHER = _words(
    "id index indice i item unit unidade serial serie code codigo date data timestamp mode modo cause causa "
    "lot lote batch group grupo sex sexo rank ordem order risk risco rate taxa cost custo temperature "
    "temperatura note notes nota comment comments obs observacao observacoes"
)

FAILURE = _words(
    "fail fails failed failure failures falha falhas falhou falhado falhada dead death died broken broke "
    "quebra quebrou quebrado quebrada morte obito event evento exact exato observed observado uncensored"
)
SUSPENDED = _words(
    "cens censor censored censoring censura censuras censurado censurada censurados censuradas susp "
    "suspended suspension suspensions suspensao suspensoes suspenso suspensa suspensos suspensas withdrawn "
    "removed retirado retirada runout unfailed"
)
# "Operating" is the status of a survivor, but "operating hours" are anyone's.
CENSORED = SUSPENDED | _words(
    "survived survivor sobreviveu sobrevivente alive vivo working running operating operando funcionando "
    "operacao funcionamento"
)
# These may tell of a unit that did not fail: the first even in a remark, the second as a column's code.
SURVIVAL_REMARKS = SUSPENDED | _words("still ainda survived sobreviveu")
SURVIVAL_CODES = _words("ok pass passed aprovado aprovada preventive preventiva preventivo")
LEFTWARD, RIGHTWARD = _words("left esquerda"), _words("right direita")
NEGATION = _words("not non no nao sem out fora")
YES = _words("1 yes y true t sim s verdadeiro v x")
NO = _words("0 no n false f nao falso")

LINKS = _words("of in to for the and until de da do das dos em para ate até e")
MISSING = _words("na nan null none inf infinity nd")
TOTALS = _words(
    "total totals totais subtotal sum soma mean average avg media median mediana mttf mtbf mttr std stdev sd "
    "standard desvio variance variancia min minimum minimo max maximum maximo count contagem"
)
FOOTNOTES = _words("source fonte note notes nota notas obs legend legenda key")
PORTUGUESE = _words("tempo tempos horas falha falhas vida idade dias meses ciclos duracao quilometragem")
