"""The reduced echelon form by schoolbook elimination in a field, sharing no code with paradj."""


def rref(rows, width, is_zero=lambda x: x == 0):
    rows, pivots = [list(row) for row in rows], []
    for j in range(width):
        top = len(pivots)
        i = next((i for i in range(top, len(rows)) if not is_zero(rows[i][j])), None)
        if i is not None:
            rows[top], rows[i] = rows[i], rows[top]
            rows[top] = source = [x / rows[top][j] for x in rows[top]]
            for row in rows:
                if row is not source:
                    row[:] = [x - row[j] * y for x, y in zip(row, source, strict=True)]
            pivots.append(j)
    return rows, tuple(pivots)


def nullspace(reduced, pivots, width, zero=0, one=1):
    """The basis whose free unknowns are 1, as a matrix with `width` rows."""
    free = [j for j in range(width) if j not in pivots]
    rows = dict(zip(pivots, reduced, strict=False))
    return [
        [zero - rows[i][j] if i in rows else one if i == j else zero for j in free]
        for i in range(width)
    ]


def of_rank(random, height, width, rank, draw, zero=0):
    """A product of at most that rank, in which some columns repeat the one before or are zero."""
    left = [[draw() for _ in range(rank)] for _ in range(height)]
    columns = []
    for _ in range(width):
        chance = random.random()
        is_repeated = columns and chance < 0.15
        columns.append(
            columns[-1] if is_repeated else [zero if chance > 0.9 else draw() for _ in range(rank)]
        )
    return [
        [sum((x * y for x, y in zip(row, column, strict=True)), zero) for column in columns]
        for row in left
    ]
