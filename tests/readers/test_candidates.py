import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from exactmarket import InputError, Market, solve, to_json
from exactmarket.readers.candidates.halves import read_candidate

MARKET = Market([[3, 2, 0], [3, 0, 2]], agents=["Ada", "Bo"], items=["Lab", "Library", "Garden"])
P, X = [1.8, 0.1, -1e-12], [[0.25, 0.75, 0], [0.7, 0, 0.3]]
PRICES = tuple(Fraction(str(p)) for p in P)
SHARES = tuple(tuple(Fraction(str(x)) for x in row) for row in X)
BOTH, ONLY_PRICES, ONLY_SHARES = (PRICES, SHARES), (PRICES, None), (None, SHARES)
FRAME = pd.DataFrame(X, index=MARKET.agents, columns=MARKET.items)


def read(*sources, market=MARKET):
    candidate = read_candidate(market, *sources, *[None] * (2 - len(sources)))
    return candidate.prices, candidate.allocation


@pytest.fixture
def file(tmp_path):
    def write(content, name="candidate"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "sources",
    [
        (P, X),
        (np.array(P), np.array(X)),
        (np.array(P, dtype=np.float32), csr_array(X)),
        (pd.Series(P), pd.DataFrame(X)),
        (pd.Series(P, index=MARKET.items)[::-1], FRAME.iloc[::-1, ::-1]),
        (
            {"garden": -1e-12, "Lab": "9/5", "Library": 0.1},
            {"Bo": {"Garden": 0.3, "Lab": 0.7}, "Ada": X[0]},
        ),
        ({"prices": P, "allocation": X},),
        ({"prices": P, "allocation": X[::-1], "agents": ["Bo", "Ada"]},),
    ],
)
def test_python_objects(sources):
    assert read(*sources) == BOTH


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (json.dumps({"prices": P, "allocation": X}), BOTH),
        (json.dumps(P), ONLY_PRICES),
        (json.dumps(X), ONLY_SHARES),
        ("1.8,0.1,-1e-12", ONLY_PRICES),
        ("1.8\n0.1\n-1e-12", ONLY_PRICES),
        ("price\n1.8\n0.1\n-1e-12", ONLY_PRICES),
        ("Item,Cost\nGarden,-1e-12\nLab,1.8\nLibrary,0.1", ONLY_PRICES),
        ("Garden,-1e-12\nLab,1.8\nLibrary,0.1", ONLY_PRICES),
        ("Garden,Lab,Library\n-1e-12,1.8,0.1", ONLY_PRICES),
        (pd.Series(P).to_csv(), ONLY_PRICES),
        ("0.25 0.75 0\n0.7 0 0.3", ONLY_SHARES),
        ("Bo,0.7,0,0.3\nAda,0.25,0.75,0", ONLY_SHARES),
        (FRAME.to_csv(), ONLY_SHARES),
        (FRAME.T.to_csv(), ONLY_SHARES),
        (FRAME.to_csv(index=False), ONLY_SHARES),
        (pd.DataFrame(X).to_csv(), ONLY_SHARES),
        ("agent,item,share\nBo,Lab,0.7\nBo,Garden,0.3\nAda,Lab,25%\nAda,Library,3/4", ONLY_SHARES),
        ("Price,Remark,Item\n1.8,dear,Lab\n0.1,,Library\n-1e-12,,Garden", ONLY_PRICES),
        ("Garden,Lab,Library,Agent,Remark\n0,0.25,0.75,Ada,ok\n0.3,0.7,0,Bo,", ONLY_SHARES),
        ("Item,Bo,Price,Ada\nLab,0.7,1.8,0.25\nLibrary,0,0.1,0.75\nGarden,0.3,-1e-12,0", BOTH),
        ("Run 7\n;Garden;Lab;Library\nBo;0,3;0,7;\nPrice;-1e-12;1,8;0,1\nAda;0;0,25;0,75", BOTH),
    ],
)
def test_text_files(file, text, expected):
    assert read(file(text)) == expected


def test_numpy_files(tmp_path):
    np.savez_compressed(tmp_path / "both.npz", prices=P[::-1], items=MARKET.items[::-1])
    np.save(tmp_path / "shares.npy", X)
    assert read(tmp_path / "both.npz", tmp_path / "shares.npy") == BOTH


def test_names_that_are_numbers_are_matched_as_names(file):
    market = Market([[1, 0], [0, 1]], agents=[1, 2], items=[1, 2])
    assert read(file("id,2,1\n2.0,0.1,0.9\n1.0,1,0"), market=market)[1] == (
        (0, 1),
        (Fraction(9, 10), Fraction(1, 10)),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"prices": [1, 2, 3], "alocation": []}', "'alocation' is not a field"),
        ('{"prices": [1, 2]}', "prices: 2 given for 3 items"),
        ('{"prices": [1, NaN, 3]}', "prices, item 'Library': 'NaN' is not a number"),
        ('{"prices": {"Lab": 1, "Garden": 0}}', "item 'Library' is missing"),
        ('{"allocation": {"Ada": [1, 0, 0], "Cy": [1, 0, 0]}}', "no agent 'Cy'"),
        ('{"allocation": [1, 2]}', "allocation, agent 'Ada': expected a list"),
        ("{}", "needs prices, an allocation or both"),
        (",Lab,Libary,Garden\nAda,1,0,0\nBo,0,1,0", "line 1, column 3: .* no item 'Libary'"),
        (",Lab,Library,Garden\nAda,1,0,0\nada,0,1,0", "line 3: agent 'Ada' is named twice"),
        (",Lab,Library,Garden\nAda,1,0,0", "agent 'Bo' is missing"),
        (",Lab,Library,Garden\nAda,1,0,0\nBo,x,1,0", "line 3, column 2: 'x' is not a number"),
        ("1,0,0\n0,1,0\n0,0,1", "3 lines of shares for 2 agents"),
        ("1,2,3,4,5", "5 columns for 3 items"),
        ("agent,item,share\nBo,Lab,1\nBo,Lab,0", "line 3: a second share"),
        ("agent,item,share\nBo,Pool,1", "line 2, column 2: the market has no item 'Pool'"),
        ("agent,item,share", "no numbers"),
        (b"\x93NUMPY\x01", "not readable as NumPy"),
    ],
)
def test_bad_files_name_the_place_and_the_cause(file, text, message):
    with pytest.raises(InputError, match=message):
        read(file(text))


def test_what_is_not_a_candidate_is_refused(file, tmp_path):
    np.savez(tmp_path / "objects.npz", prices=np.array([{}, 1, 2], dtype=object))
    with pytest.raises(InputError, match="not readable as NumPy"):
        read(tmp_path / "objects.npz")
    with pytest.raises(InputError, match="this is a certificate"):
        read(file(to_json(solve(MARKET))))
    with pytest.raises(InputError, match="its prices twice"):
        read(P, {"prices": P, "allocation": X})
    with pytest.raises(InputError, match="may be prices or shares"):
        read(file("1,0"), market=Market([[1, 0]]))
