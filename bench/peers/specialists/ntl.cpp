// NTL modulo a prime: zz_p if that takes it, and ZZ_p if not.
#include <NTL/BasicThreadPool.h>
#include <NTL/mat_ZZ_p.h>
#include <NTL/mat_lzz_p.h>

#include "task.h"

using namespace NTL;

template <class Element> struct Ntl : Task {
    typename Element::context_type context;
    Mat<Element> A, B, X;
    Element det;

    Ntl(const std::string &job, const Table &a, const Table &b) : A(load(a)), B(load(b))
    {
        context.save();
        if (job == "inv")
            add("inv", [this] { inv(det, X, A); });
        else if (job == "det")
            add("determinant", [this] { X.SetDims(1, 1), determinant(X[0][0], A); });
        else if (job == "solve" && b.columns == 1)
            add("solve", [this] { solve_column(); });
        else if (job == "solve")
            add("inv, mul", [this] { mul(X, inv(A), B); });
        else if (job == "rank")
            add("gauss", [this] { X = A, X.SetDims(gauss(X), 0); });
        else if (job == "rref")
            add("gauss, inv, mul", [this] { rref(); });
        else if (job == "nullspace")
            add("kernel", [this] { kernel(X, transpose(A)), X = transpose(X); });
    }

    void add(const char *name, std::function<void()> run)
    {
        offer(name, [=] { context.restore(), run(), rows = X.NumRows(), columns = X.NumCols(); });
    }

    static Mat<Element> load(const Table &T)
    {
        Mat<Element> M(INIT_SIZE, T.rows, T.columns);
        for (long i = 0; i < T.rows; i++)
            for (long j = 0; j < T.columns; j++)
                conv(M[i][j], ZZFromBytes(T.at(i, j), T.width));
        return M;
    }

    void solve_column()
    {
        Vec<Element> x;
        solve(det, A, x, transpose(B)[0]);
        X.SetDims(x.length(), 1);
        for (long i = 0; i < x.length(); i++)
            X[i][0] = x[i];
    }

    // NTL has no reduced form, so the echelon form is divided by its pivot columns.
    void rref()
    {
        Mat<Element> E = A;
        long rank = gauss(E);
        E.SetDims(rank, A.NumCols());
        Mat<Element> U(INIT_SIZE, rank, rank);
        for (long k = 0, j = 0; k < rank; k++) {
            while (IsZero(E[k][j]))
                j++;
            for (long i = 0; i <= k; i++)
                U[i][k] = E[i][j];
        }
        mul(X, inv(U), E);
        X.SetDims(A.NumRows(), A.NumCols());
        for (long i = rank; i < A.NumRows(); i++)
            clear(X[i]);
    }

    void read(const Table &T) const override
    {
        for (long i = 0; i < rows; i++)
            for (long j = 0; j < columns; j++)
                BytesFromZZ(T.at(i, j), conv<ZZ>(rep(X[i][j])), T.width);
    }
};

Task *new_task(const std::string &job, const Table &A, const Table &B, const Table &modulus,
               int threads)
{
    ZZ p = ZZFromBytes(modulus.bytes, modulus.width);
    if (AvailableThreads() != threads)
        SetNumThreads(threads);
    if (NumBits(p) <= NTL_SP_NBITS) {
        zz_p::init(conv<long>(p));
        return new Ntl<zz_p>(job, A, B);
    }
    ZZ_p::init(p);
    return new Ntl<ZZ_p>(job, A, B);
}
