// What the drivers share: one job on one matrix, the routes that do it, and the C interface.
#include <cstdint>
#include <cstring>
#include <functional>
#include <string>
#include <utility>
#include <vector>

// Entries by rows, each as `width` bytes with the lowest first.
struct Table {
    long rows, columns, width;
    unsigned char *bytes;

    unsigned char *at(long i, long j) const
    {
        return bytes + (i * columns + j) * width;
    }

    // These two serve entries of at most a word, on a little-endian machine.
    uint64_t get(long i, long j) const
    {
        uint64_t x = 0;
        memcpy(&x, at(i, j), width);
        return x;
    }
    void set(long i, long j, uint64_t x) const
    {
        memcpy(at(i, j), &x, width);
    }
};

// A route leaves its input as it was, and its result in the library's own type. A determinant is
// a 1 × 1 result, a rank r is an r × 0 result, and a null space has its basis in the columns.
struct Task {
    std::vector<std::pair<std::string, std::function<void()>>> routes;
    long rows = 0, columns = 0;

    void offer(std::string name, std::function<void()> run)
    {
        routes.emplace_back(name, run);
    }
    virtual void read(const Table &result) const = 0;
    virtual ~Task() = default;
};

// B is the right side, which for an inverse is the identity. The modulus is a 1 × 1 table of a
// prime, or of the bits of a polynomial over GF(2).
Task *new_task(const std::string &job, const Table &A, const Table &B, const Table &modulus,
               int threads);

extern "C" {
Task *task_new(const char *job, const Table *A, const Table *B, const Table *modulus, int threads)
{
    return new_task(job, *A, *B, *modulus, threads);
}

const char *task_route(const Task *task, unsigned k)
{
    return k < task->routes.size() ? task->routes[k].first.c_str() : nullptr;
}

void task_run(Task *task, unsigned k)
{
    task->routes[k].second();
}
long task_rows(const Task *task)
{
    return task->rows;
}
long task_columns(const Task *task)
{
    return task->columns;
}
void task_read(const Task *task, const Table *result)
{
    task->read(*result);
}
void task_free(Task *task)
{
    delete task;
}
}
