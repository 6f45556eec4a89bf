// M4RI over GF(2). It has no determinant, but the rank tells it.
#include <m4ri/m4ri.h>

#include <memory>

#include "task.h"

struct Free {
    void operator()(mzd_t *M) const
    {
        mzd_free(M);
    }
};
using Matrix = std::unique_ptr<mzd_t, Free>;
using Echelonize = rci_t (*)(mzd_t *, int);

static Matrix load(const Table &T)
{
    Matrix M(mzd_init(T.rows, T.columns));
    for (long i = 0; i < T.rows; i++)
        for (long j = 0; j < T.columns; j++)
            mzd_write_bit(M.get(), i, j, *T.at(i, j));
    return M;
}

struct M4ri : Task {
    Matrix A, B, X;

    M4ri(const std::string &job, const Table &a, const Table &b) : A(load(a)), B(load(b))
    {
        if (job == "inv")
            offer("mzd_inv_m4ri", [this] { keep(mzd_inv_m4ri(nullptr, A.get(), 0)); });
        if (job == "inv" || job == "solve")
            offer("mzd_solve_left", [this] {
                keep(mzd_copy(nullptr, B.get()));
                mzd_solve_left(copy().get(), X.get(), 0, 0);
            });
        if (job == "nullspace")
            offer("mzd_kernel_left_pluq", [this] {
                mzd_t *basis = mzd_kernel_left_pluq(copy().get(), 0);
                keep(basis ? basis : mzd_init(A->ncols, 0));
            });
        add(job, "mzd_echelonize", mzd_echelonize);
        add(job, "mzd_echelonize_pluq", mzd_echelonize_pluq);
        add(job, "mzd_echelonize_m4ri",
            [](mzd_t *M, int full) { return mzd_echelonize_m4ri(M, full, 0); });
    }

    void add(const std::string &job, const char *name, Echelonize echelonize)
    {
        if (job == "inv" || job == "solve")
            offer(name, [=] { solve(echelonize, job == "inv"); });
        else if (job == "rank")
            offer(name, [=] { rows = echelonize(copy().get(), 0); });
        else if (job == "rref")
            offer(name, [=] { keep(copy().release()), echelonize(X.get(), 1); });
        else if (job == "det")
            offer(name, [=] {
                keep(mzd_init(1, 1));
                mzd_write_bit(X.get(), 0, 0, echelonize(copy().get(), 0) == A->nrows);
            });
    }

    Matrix copy() const
    {
        return Matrix(mzd_copy(nullptr, A.get()));
    }
    void keep(mzd_t *M)
    {
        X.reset(M), rows = M->nrows, columns = M->ncols;
    }

    // For few columns, back substitution costs less than the reduced form.
    void solve(Echelonize echelonize, bool full)
    {
        Matrix W(mzd_concat(nullptr, A.get(), B.get()));
        rci_t n = A->nrows;
        echelonize(W.get(), full);
        keep(mzd_submatrix(nullptr, W.get(), 0, n, n, W->ncols));
        if (!full)
            mzd_trsm_upper_left(Matrix(mzd_init_window(W.get(), 0, 0, n, n)).get(), X.get(), 0);
    }

    void read(const Table &T) const override
    {
        for (long i = 0; i < rows; i++)
            for (long j = 0; j < columns; j++)
                *T.at(i, j) = mzd_read_bit(X.get(), i, j);
    }
};

Task *new_task(const std::string &job, const Table &A, const Table &B, const Table &, int)
{
    return new M4ri(job, A, B);
}
