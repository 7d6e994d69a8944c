# Loops over bitsets. Each is compiled twice, and runs in its AVX2 form where the processor has that.

from xcsp_solver.engine.types cimport Index, Word


cdef extern from *:
    """
    #if defined(__x86_64__) && !defined(__AVX2__)
    template <auto loop, class... Arguments> __attribute__((target("avx2"), flatten))
    static void with_avx2(Arguments... arguments) { loop(arguments...); }
    #define vectorised(loop, ...) \
        (__builtin_cpu_supports("avx2") ? with_avx2<loop>(__VA_ARGS__) : loop(__VA_ARGS__))
    #else
    #define vectorised(loop, ...) loop(__VA_ARGS__)
    #endif
    """
    void vectorised(void (*)(Word*, Word*, Index) noexcept, Word*, Word*, Index)


cdef inline void unite_plainly(Word* united, Word* words, Index n_words) noexcept:
    cdef Index k
    for k in range(n_words):
        united[k] |= words[k]


cdef inline void unite(Word* united, Word* words, Index n_words) noexcept:
    if n_words < 8:
        unite_plainly(united, words, n_words)
    else:
        vectorised(unite_plainly, united, words, n_words)


cdef inline Index first_shared(Word* first, Word* second, Index n_words) noexcept:
    """The first word in which two bitsets share a bit, or -1."""
    cdef Index k
    for k in range(n_words):
        if first[k] & second[k]:
            return k
    return -1
