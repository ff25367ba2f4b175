"""The thresholds of the exact stage, each with its reason.

They decide how long it takes, which equilibrium it finds, and the form of the numbers. None decides
whether an answer is right: the checker does that.
"""

# Elimination gives the simplest numbers, but each substitution lengthens the coefficients.
FEW_TYPES = 30  # up to here it goes first whatever the prices, since each type adds one quotient
FEW_PRICES = 30  # distinct ones; up to here it is cheap enough to follow any other failure,
TYPES_WITH_FEW_PRICES = 100  # and goes first with up to this many types
MOST_PRICES_ELIMINATED = 200  # beyond this it is too slow even for a root that looked right

# Ties
MERGED_TYPES = 1000  # beyond this, types that are alike on their faces share one exact bundle
MANY_EXTRAS = 1000  # beyond this, and the number of columns, ties are too many for exact algebra
MOST_EXTRAS_ELIMINATED = 20_000  # up to here, a second try by elimination keeps all the ties
FLOW_EXTRAS = 2000  # beyond this, a maximum flow spares the simplex method most of its work
INTERIOR_POINT_PAIRS = 20_000  # from here on, an interior-point method finds a vertex sooner
NO_SHARE = 1e-11  # what the simplex method leaves of a share that is 0
NO_ROOM = 1e-9  # and of the room under a limit that is reached

# Newton's method, on equations whose steepest slope is scaled to about 1
NEWTON_STEPS = 40  # enough even at a singular root, where a step only halves the error
QUICK_NEWTON_STEPS = 5  # a regular root needs no more, so more mean that the rank was misjudged
LAST_STEP = 1e-11  # after a step this short, doubles can do no better
DIVERGING_STEP = 10**30  # no step comes back from here, and each may double the last one's digits
LARGEST_RESIDUAL = 1e-8  # more than this is no rounding error, so the equation fails
SMALLEST_SINGULAR_VALUE = 1e-10  # relative; a step along a smaller one would follow rounding errors
SMALLEST_PIVOT, SMALLEST_LONG_PIVOT = 1e-9, 1e-26  # smaller ones are noise, and add no rank
FINE_PIVOT_POWER = 1.5  # of a long point's radius; the point's own error is mostly smaller still
FLAT_SLOPE = 1e-6  # slopes below this part of their coefficients may be noise, and are not scaled
SHARE_SCALE, LEAST_SCALE = 1e4, 1.0  # of a share x, 1e4·x + 1: it moves sooner than a price, of 1
FARTHEST_ROOT = 0.1  # in units of those scales; a root further from the start is another one
SCREENING_TOLERANCE = 1e-10  # a root is exact to the last digit, but slopes magnify that digit
FINE_SCREENING_DIGITS = 60  # past the effects of noise in the 17th digit, up to the third order

# Precision
GUARD_BITS = 128  # carried beyond those wanted, for what cancellation loses
MOST_BITS_BY_DOUBLES = 900  # smaller residuals would underflow as doubles
MOST_UNKNOWNS_AT_FULL_PRECISION = 300  # with more, one Newton step would outlast a time limit
BOX_DIGITS = (40, 120)  # the places of a box's ends; the narrow one is for an ill-conditioned root
CORE_ROOT_BITS = 512  # enough for the narrow box, and for a brief look for a number field
FULL_ROOT_BITS = 224  # enough for the wide box, which is the only one tried on a full system
FULL_VALUE_BITS = 192  # trusted in a price or share at that root; shows denominators up to 2**80

# Number fields. Lattice reduction costs more with the degree and with the bits.
FIELD_DEGREE = 8  # up to here a field is preferred to a box, since it decides every equality
LAST_FIELD_DEGREE = 24  # sought only where a box proves too little
SMALL_CORE_UNKNOWNS = 8  # with more, a low degree is unlikely, and only the brief look is made
FIELD_BITS, MOST_FIELD_BITS = 2048, 20_000  # the longer look's range; it grows with coefficients
