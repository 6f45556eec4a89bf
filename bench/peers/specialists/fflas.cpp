// FFLAS-FFPACK modulo a prime, in the representation that the macro FIELD names.
#include <fflas-ffpack/fflas-ffpack-config.h>

#include <fflas-ffpack/ffpack/ffpack.h>
#include <givaro/modular-balanced.h>
#include <givaro/modular.h>

#include "task.h"

extern "C" void openblas_set_num_threads(int);

using namespace FFPACK;
using Field = Givaro::FIELD;
using Element = Field::Element;

struct Matrix {
    size_t m, n;
    Element *entries;

    Matrix(const Field &F, size_t m, size_t n) : m(m), n(n), entries(FFLAS::fflas_new(F, m, n))
    {
    }
    Matrix(const Field &F, const Table &T) : Matrix(F, T.rows, T.columns)
    {
        for (size_t i = 0; i < m; i++)
            for (size_t j = 0; j < n; j++)
                F.init(entries[i * n + j], (int64_t)T.get(i, j));
    }
    ~Matrix()
    {
        FFLAS::fflas_delete(entries);
    }
};

struct Fflas : Task {
    int64_t p;
    Field F;
    Matrix A, B, W, X;
    size_t m, n;
    int threads;

    Fflas(const std::string &job, const Table &a, const Table &b, int64_t p, int threads)
        : p(p), F(p), A(F, a), B(F, b), W(F, A.m, A.n),
          X(F, std::max(A.m, A.n), std::max(A.n, B.n)), m(A.m), n(A.n), threads(threads)
    {
        if (job == "inv") {
            add("Gauss-Jordan", [this] { gauss_jordan(); });
            add("Invert2", [this] { invert_by_lu(); });
        } else if (job == "det") {
            add("Det", [this] { Det(F, *X.entries, n, copy(W), n), rows = columns = 1; });
        } else if (job == "solve") {
            add("fgesv", [this] { solve(); });
        } else if (job == "rank") {
            add("Rank", [this] { rows = Rank(F, m, n, copy(W), n); });
        } else if (job == "rref") {
            add("ReducedRowEchelonForm by slabs", [this] { rref(FfpackSlabRecursive); });
            add("ReducedRowEchelonForm by tiles", [this] { rref(FfpackTileRecursive); });
        } else if (job == "nullspace") {
            add("NullSpaceBasis", [this] { nullspace(); });
        }
    }

    void add(const std::string &name, std::function<void()> run)
    {
        offer(name, [=] { openblas_set_num_threads(1), run(); });
        if (threads > 1)
            offer(name + ", threaded BLAS", [=] { openblas_set_num_threads(threads), run(); });
    }

    Element *copy(Matrix &to)
    {
        return std::copy_n(A.entries, m * n, to.entries), to.entries;
    }

    // Invert takes these steps, but in version 2.5.0 it omits Q and may leave rows out of order.
    void gauss_jordan()
    {
        std::vector<size_t> P(n), Q(n);
        ReducedRowEchelonForm(F, n, n, copy(X), n, P.data(), Q.data(), true, FfpackGaussJordanTile);
        applyP(F, FFLAS::FflasRight, FFLAS::FflasNoTrans, n, 0, n, X.entries, n, P.data());
        applyP(F, FFLAS::FflasLeft, FFLAS::FflasTrans, n, 0, n, X.entries, n, Q.data());
        rows = columns = n;
    }

    void invert_by_lu()
    {
        int nullity;
        Invert2(F, n, copy(W), n, X.entries, n, nullity);
        rows = columns = n;
    }

    void solve()
    {
        int info;
        std::copy_n(B.entries, n * B.n, X.entries);
        fgesv(F, FFLAS::FflasLeft, n, B.n, copy(W), n, X.entries, B.n, &info);
        rows = n, columns = B.n;
    }

    void rref(FFPACK_LU_TAG tag)
    {
        std::vector<size_t> P(m), Q(n);
        size_t rank = ReducedRowEchelonForm(F, m, n, copy(W), n, P.data(), Q.data(), false, tag);
        getReducedEchelonForm(F, FFLAS::FflasUpper, m, n, rank, Q.data(), W.entries, n, X.entries,
                              n, false, tag);
        rows = m, columns = n;
    }

    void nullspace()
    {
        Element *basis = nullptr;
        size_t stride, nullity;
        NullSpaceBasis(F, FFLAS::FflasRight, m, n, copy(W), n, basis, stride, nullity);
        rows = n, columns = nullity;
        if (nullity)
            FFLAS::fassign(F, n, nullity, basis, stride, X.entries, nullity);
        FFLAS::fflas_delete(basis);
    }

    void read(const Table &T) const override
    {
        for (long i = 0; i < rows; i++)
            for (long j = 0; j < columns; j++)
                T.set(i, j, ((int64_t)X.entries[i * columns + j] + p) % p);
    }
};

Task *new_task(const std::string &job, const Table &A, const Table &B, const Table &modulus,
               int threads)
{
    return new Fflas(job, A, B, modulus.get(0, 0), threads);
}
