# The engine's scalar types, its container, and bit and integer arithmetic.

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer

ctypedef long long Value
ctypedef unsigned long long Word
ctypedef int Index

# A view. Bounds can be read and set through either view of a variable, single values only through the even one.
ctypedef int Var

# A view of a 0/1 variable, read as a truth value: `negated(flag)` is its negation.
ctypedef int Flag


cdef extern from *:
    """
    #include <algorithm>
    #include <vector>
    template <class T> struct Vector : std::vector<T> {
        int size() const { return (int) std::vector<T>::size(); }
        void insert_at(int i, const T &item) { this->insert(this->begin() + i, item); }
        void erase_at(int i) { this->erase(this->begin() + i); }
    };
    template <class T> static inline void sort_by_key(Vector<T> &items) {
        std::sort(items.begin(), items.end(), [](const T &a, const T &b) {
            return a.key < b.key || (a.key == b.key && a.item < b.item); });
    }
    template <class T> static inline void sort_distinct(Vector<T> &items) {
        std::sort(items.begin(), items.end());
        items.erase(std::unique(items.begin(), items.end()), items.end());
    }
    static inline int popcount(unsigned long long word) {
    #if defined(__x86_64__) && !defined(__POPCNT__)
        if (__builtin_cpu_supports("popcnt")) { __asm__("popcnt %0, %0" : "+r"(word) :: "cc"); return word; }
    #endif
        return __builtin_popcountll(word);
    }
    """
    # std::vector with a signed size, and without the exception check that Cython puts after each call.
    cdef cppclass Vector[T]:
        cppclass iterator:
            T& operator*()
            iterator operator++()
            bint operator!=(iterator)
        T& operator[](Py_ssize_t)
        iterator begin()
        iterator end()
        int size()
        bint empty()
        T* data()
        T& back()
        void push_back(T&)
        void pop_back()
        void insert_at(int, T&)
        void erase_at(int)
        void resize(Py_ssize_t)
        void resize(Py_ssize_t, T&)
        void assign(size_t, T&)
        void reserve(size_t)
        void clear()
        void shrink_to_fit()
        void swap(Vector[T]&)

    void sort_by_key[T](Vector[T]&)
    void sort_distinct[T](Vector[T]&)
    int popcount(Word)
    int lowest_bit "__builtin_ctzll"(Word)
    int leading_zeros "__builtin_clzll"(Word)
    const Word ALL_BITS "(~0ULL)"
    const Value INFINITE "(1LL << 62)"  # beyond any value, and beyond any sum that the loader accepts


cdef inline Index packed(Index place, bint side) noexcept:
    """One number for a place and one of its two sides, as a payload or a sort item needs."""
    return 2 * place + side


cdef inline Index place_in(Index pair) noexcept:
    return pair >> 1


cdef inline bint side_in(Index pair) noexcept:
    return pair & 1


cdef struct Keyed:
    Value key
    Index item


cdef inline Keyed keyed(Value key, Index item) noexcept:
    cdef Keyed pair
    pair.key = key
    pair.item = item
    return pair


cdef inline void sort_again(Vector[Keyed]& pairs) noexcept:
    """`sort_by_key` for pairs that were in order before some keys changed: by insertion, while that pays."""
    cdef Index k, place
    cdef Value budget = 8 * <Value>pairs.size()
    cdef Keyed pair
    for k in range(1, pairs.size()):
        pair, place = pairs[k], k
        while place and pairs[place - 1].key + (pairs[place - 1].item > pair.item) > pair.key:
            pairs[place] = pairs[place - 1]
            place -= 1
        pairs[place] = pair
        budget -= k - place
        if budget < 0:
            sort_by_key(pairs)
            return


cdef inline bytes as_bytes(Vector[Value]& values):
    return (<char*>values.data())[: 8 * <Value>values.size()] if values.size() else b""


cdef inline Value* values_in(object numbers) except NULL:
    """The items of an array of type "q". They are there for as long as it lives and keeps its length."""
    cdef Py_buffer view
    PyObject_GetBuffer(numbers, &view, PyBUF_SIMPLE)
    PyBuffer_Release(&view)
    return <Value*>view.buf


cdef inline Index first_at_least(Vector[Value]& increasing, Value value) noexcept:
    cdef Index low = 0, high = increasing.size(), middle
    while low < high:
        middle = (low + high) // 2
        if increasing[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline Word bit(Value position) noexcept:
    return (<Word>1) << (position & 63)


cdef inline int highest_bit(Word word) noexcept:
    return 63 - leading_zeros(word)


cdef inline Word bits_between(Value low, Value high) noexcept:
    """The bits from `low` to `high` inclusive; either may lie outside the word."""
    if high < 0 or low > 63:
        return 0
    return (ALL_BITS << (low if low > 0 else 0)) & (ALL_BITS >> (63 - high if high < 63 else 0))


cdef inline Value floor_div(Value a, Value positive) noexcept:
    return a // positive if a >= 0 else -((positive - 1 - a) // positive)


cdef inline Value ceil_div(Value a, Value positive) noexcept:
    return -floor_div(-a, positive)


cdef inline Word next_random(Word* state) noexcept:
    """SplitMix64 (Steele, Lea and Flood, OOPSLA 2014)."""
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef Word mixed = state[0]
    mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9ULL
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL
    return mixed ^ (mixed >> 31)


cdef inline Value random_below(Word* state, Value limit) noexcept:
    cdef Word drawn = next_random(state)
    return <Value>(drawn % <Word>limit if limit >> 24 else (drawn >> 24) * <Word>limit >> 40)
