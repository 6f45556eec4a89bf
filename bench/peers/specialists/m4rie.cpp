// M4RIE over GF(2^k), on packed entries (mzed_t) and on slices of bits (mzd_slice_t).
#include <m4rie/m4rie.h>

#include <memory>

#include "task.h"

struct Free {
    void operator()(gf2e *F) const
    {
        gf2e_free(F);
    }
    void operator()(mzp_t *P) const
    {
        mzp_free(P);
    }
    void operator()(mzed_t *M) const
    {
        mzed_free(M);
    }
    void operator()(mzd_slice_t *M) const
    {
        mzd_slice_free(M);
    }
};
template <class T> using Owned = std::unique_ptr<T, Free>;
using Packed = Owned<mzed_t>;
using Sliced = Owned<mzd_slice_t>;
using Echelonize = rci_t (*)(mzed_t *, int);

struct M4rie : Task {
    Owned<gf2e> F;
    Packed A, B, X;
    Sliced As, Bs, Xs;

    M4rie(const std::string &job, const Table &a, const Table &b, word modulus)
        : F(gf2e_init(modulus)), A(load(a)), B(load(b)), As(mzed_slice(nullptr, A.get())),
          Bs(mzed_slice(nullptr, B.get()))
    {
        if (job == "inv")
            offer("mzed_invert_newton_john", [this] {
                keep(mzed_init(F.get(), A->nrows, A->nrows));
                mzed_invert_newton_john(X.get(), A.get());
            });
        if (job == "inv" || job == "solve")
            offer("mzd_slice_ple, trsm", [this] { solve_sliced(); });
        if (job == "det") {
            offer("mzd_slice_ple", [this] { det(sliced(), mzd_slice_ple, mzd_slice_read_elem); });
            offer("mzed_ple_newton_john",
                  [this] { det(packed(), mzed_ple_newton_john, mzed_read_elem); });
        }
        if (job == "rank")
            offer("mzd_slice_echelonize_ple",
                  [this] { rows = mzd_slice_echelonize_ple(sliced().get(), 0); });
        if (job == "rref")
            offer("mzd_slice_echelonize_ple",
                  [this] { keep(sliced().release()), mzd_slice_echelonize_ple(Xs.get(), 1); });
        add(job, "mzed_echelonize_newton_john", mzed_echelonize_newton_john);
        add(job, "mzed_echelonize_ple", mzed_echelonize_ple);
    }

    void add(const std::string &job, const char *name, Echelonize echelonize)
    {
        if (job == "inv" || job == "solve")
            offer(name, [=] { solve(echelonize, job == "inv"); });
        else if (job == "rank")
            offer(name, [=] { rows = echelonize(packed().get(), 0); });
        else if (job == "rref")
            offer(name, [=] { keep(packed().release()), echelonize(X.get(), 1); });
        else if (job == "nullspace")
            offer(name, [=] { nullspace(echelonize); });
    }

    Packed load(const Table &T) const
    {
        Packed M(mzed_init(F.get(), T.rows, T.columns));
        for (long i = 0; i < T.rows; i++)
            for (long j = 0; j < T.columns; j++)
                mzed_write_elem(M.get(), i, j, T.get(i, j));
        return M;
    }

    Packed packed() const
    {
        return Packed(mzed_copy(nullptr, A.get()));
    }
    Sliced sliced() const
    {
        return Sliced(mzd_slice_copy(nullptr, As.get()));
    }
    void keep(mzed_t *M)
    {
        X.reset(M), Xs.reset(), rows = M->nrows, columns = M->ncols;
    }
    void keep(mzd_slice_t *M)
    {
        Xs.reset(M), X.reset(), rows = M->nrows, columns = M->ncols;
    }

    // In characteristic 2 a permutation has no sign.
    template <class Matrix, class Factor, class Entry> void det(Matrix W, Factor ple, Entry entry)
    {
        Owned<mzp_t> P(mzp_init(W->nrows)), Q(mzp_init(W->ncols));
        word product = ple(W.get(), P.get(), Q.get()) == W->nrows;
        for (rci_t i = 0; i < W->nrows; i++)
            product = gf2e_mul(F.get(), product, entry(W.get(), i, i));
        keep(mzed_init(F.get(), 1, 1));
        mzed_write_elem(X.get(), 0, 0, product);
    }

    // For few columns, back substitution costs less than the reduced form.
    void solve(Echelonize echelonize, bool full)
    {
        Packed W(mzed_concat(nullptr, A.get(), B.get()));
        rci_t n = A->nrows;
        echelonize(W.get(), full);
        keep(mzed_submatrix(nullptr, W.get(), 0, n, n, W->ncols));
        if (!full) {
            mzed_t *U = mzed_init_window(W.get(), 0, 0, n, n);
            mzed_trsm_upper_left(U, X.get());
            mzed_free_window(U);
        }
    }

    // The stored diagonal is that of L, and E has ones there.
    void solve_sliced()
    {
        Sliced W = sliced();
        Owned<mzp_t> P(mzp_init(W->nrows)), Q(mzp_init(W->ncols));
        mzd_slice_ple(W.get(), P.get(), Q.get());
        keep(mzd_slice_copy(nullptr, Bs.get()));
        mzd_slice_apply_p_left(Xs.get(), P.get());
        mzd_slice_trsm_lower_left(W.get(), Xs.get());
        for (rci_t i = 0; i < W->nrows; i++)
            mzd_slice_write_elem(W.get(), i, i, 1);
        mzd_slice_trsm_upper_left(W.get(), Xs.get());
    }

    // M4RIE has no null space, so it is read off the reduced form.
    void nullspace(Echelonize echelonize)
    {
        Packed R = packed();
        rci_t rank = echelonize(R.get(), 1), found = 0;
        keep(mzed_init(F.get(), R->ncols, R->ncols - rank));
        std::vector<rci_t> pivots;
        for (rci_t j = 0; j < R->ncols; j++) {
            if (j - found < rank && mzed_read_elem(R.get(), j - found, j)) {
                pivots.push_back(j);
                continue;
            }
            for (size_t i = 0; i < pivots.size(); i++)
                mzed_write_elem(X.get(), pivots[i], found, mzed_read_elem(R.get(), i, j));
            mzed_write_elem(X.get(), j, found++, 1);
        }
    }

    void read(const Table &T) const override
    {
        for (long i = 0; i < rows; i++)
            for (long j = 0; j < columns; j++)
                T.set(i, j,
                      X ? mzed_read_elem(X.get(), i, j) : mzd_slice_read_elem(Xs.get(), i, j));
    }
};

Task *new_task(const std::string &job, const Table &A, const Table &B, const Table &modulus, int)
{
    return new M4rie(job, A, B, modulus.get(0, 0));
}
