// Sorting and searching. C does not say which elements are compared, so there is no proof.

typedef int (*comparison)(const void *, const void *, void *);

// A merge sort, as glibc's is: it is stable, and compares elements where they lie in the array.
static void sort(char *base, size_t count, size_t size, comparison compare, void *context,
                 char *spare) {
    if (count < 2) return;
    char *left = base, *middle = base + count / 2 * size, *right = middle,
         *end = base + count * size;
    sort(base, count / 2, size, compare, context, spare);
    sort(middle, count - count / 2, size, compare, context, spare);
    char *merged = spare;
    for (; left < middle && right < end; merged += size) {
        if (compare(left, right, context) <= 0) {
            memcpy(merged, left, size);
            left += size;
        } else {
            memcpy(merged, right, size);
            right += size;
        }
    }
    memcpy(merged, left, middle - left);
    memcpy(base, spare, right - base);
}

void qsort_r(void *base, size_t count, size_t size, comparison compare, void *context) {
    char *spare = sim_new(count * size);
    sort(base, count, size, compare, context, spare);
    sim_delete(spare);
}

void qsort(void *base, size_t count, size_t size, comparison compare) {
    qsort_r(base, count, size, compare, 0);
}

void *bsearch(const void *key, const void *base, size_t count, size_t size, comparison compare) {
    for (size_t low = 0, high = count; low < high;) {
        size_t middle = (low + high) / 2;
        char *element = (char *)base + middle * size;
        int order = compare(key, element, 0);
        if (!order) return element;
        if (order < 0) high = middle;
        else low = middle + 1;
    }
    return 0;
}
