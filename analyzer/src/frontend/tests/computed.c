// Each function `case_...` adds to `sum` what it computes. See `natively.rs`.
#include <complex.h>
#include <emmintrin.h>

unsigned long sum;

static void add(long value) { sum = sum * 1000003 + value; }

static void add_bytes(const void *start, int size) {
  for (int i = 0; i < size; i++) add(((const unsigned char *)start)[i]);
}

#define ADD(value) ({ __auto_type copy = (value); add_bytes(&copy, sizeof copy); })

void case_wide_bit_fields(void) {
  struct { unsigned long u : 40; long s : 40; unsigned long v : 33; } x = {0xFFFFFFFFFF, -5, 3};
  add(x.u + 1), add(x.u + 1L), add(x.u + 1u), add(x.u << 8), add(-x.v), add(~x.v), add(x.u * x.u);
  add(x.v - 4), add(x.u + x.s), add(x.v + x.s), add(x.u == -1), add(x.s < x.v), add(x.s >> 1);
  add(sum ? x.v - 4 : 0), add(x.v -= 4), add(x.u++), add(x.u);
}

typedef int ints __attribute__((vector_size(16)));
typedef unsigned char bytes __attribute__((vector_size(16)));
typedef float floats __attribute__((vector_size(16)));
typedef short shorts __attribute__((vector_size(8)));

static ints table = {1, -2, 3, 0x7FFFFFFF};

void case_vector_arithmetic(void) {
  ints a = table, b = {5, 6, -7, 8};
  bytes c = (bytes)a;
  floats f = {0.5, 1.5, -2, 4};
  ADD(a + b), ADD(a * b), ADD(a / b), ADD(3 - a), ADD(a >> 1), ADD(~a), ADD(-b), ADD(a & b | 16);
  ADD(c + c), ADD(c * 7), ADD(c > 2), ADD(a < b), ADD(f * f + 1), ADD(f >= 1.5f);
  ADD(a += b), ADD(b++), ADD(b), ADD(table ^= a), ADD(table);
}

void case_vector_conversions(void) {
  ints a = {1, 2, 3, 4}, b = {5, 6, 7, 8}, mask = {7, 0, 13, 2};
  shorts s = (shorts)0x0102030405060708L;
  ADD((long)(s + 1)), ADD(__builtin_convertvector(a, floats)), ADD(__builtin_convertvector(s, ints));
  ADD(__builtin_shuffle(a, mask)), ADD(__builtin_shuffle(a, b, mask));
}

void case_intrinsics_in_plain_c(void) {
  int in[5] = {1, 2, 3, 4, 5}, out[4];
  __m128i v = _mm_add_epi32(_mm_loadu_si128((__m128i *)(in + 1)), _mm_set1_epi32(10));
  _mm_storeu_si128((__m128i *)out, _mm_xor_si128(v, _mm_cmpeq_epi32(v, _mm_set1_epi32(13))));
  add_bytes(out, sizeof out), add(_mm_cvtsi128_si32(v));
  _mm_stream_si32(out, 9), _mm_sfence(), add(out[0]);
}

static double complex root = 1.5 - 2 * I;

void case_complex_arithmetic(void) {
  double complex z = root, w = 3 + I;
  float complex narrow = z;
  ADD(z + w), ADD(z - w), ADD(z * w), ADD(z / 2), ADD(2 - z), ADD(2 * z), ADD(-z), ADD(~z);
  ADD(narrow * w), ADD((double)z), ADD(z *= w), ADD(z += 1);
  add(z == w), add(z != w), add(w == 3 + I), add(!z), add((_Bool)(z - z)), add(z ? 1 : 2);
}

void case_locked_instructions(void) {
  int word = 5, value = 7;
  long wide = 1, old;
  char is_zero, byte = 1, other = 2;
  __asm__ volatile("xchgl %0, %1" : "+r"(value) : "m"(word) : "memory");
  add(value), add(word);
  __asm__ volatile("lock; xaddl %0, %1" : "=r"(value), "+m"(word) : "0"(-9) : "memory");
  add(value), add(word);
  __asm__ volatile("lock incq %[n]; lock; addq $5, %[n]" : [n] "+m"(wide));
  __asm__ volatile("lock; subl %2, %0; sete %1" : "+m"(word), "=qm"(is_zero) : "ir"(-2) : "memory");
  add(wide), add(is_zero);
  for (long expected = 6; expected < 8; expected++) {
    __asm__ volatile("lock; cmpxchg %3, %1" : "=a"(old), "+m"(wide), "=@ccz"(is_zero) : "r"(20L), "0"(expected));
    add(old), add(wide), add(is_zero);
  }
  __asm__ volatile("xchgb %b0, (%1)" : "+q"(other) : "r"(&byte) : "memory");
  __asm__ volatile("lock decl 0(%1); sets %0" : "=q"(is_zero) : "r"(&word) : "memory");
  add(byte), add(other), add(is_zero);
}

void case_register_instructions(void) {
  unsigned word = 0x01020304, copy;
  unsigned short half = 0x0102;
  long set[4] = {1, 2, 3, 4}, count, *end, *pointer = set;
  __asm__("bswap %0" : "+r"(word));
  __asm__("rorw $8, %w0" : "=r"(half) : "0"(half) : "cc");
  __asm__("{movl %1, %0|mov %0, %1}; roll $5, %0; addl $3, %0" : "=&r"(copy) : "r"(word));
  __asm__("" : "+r"(pointer));
  __asm__ volatile("cld; rep; stosq" : "=c"(count), "=D"(end) : "a"(0), "0"(3), "1"(pointer) : "memory");
  __asm__ volatile("rep; nop\n\tpause; mfence; lock; addl $0, (%%rsp); .byte 0xf3, 0x90" ::: "memory");
  add(word), add(half), add(copy), add(count), add(end - set), add(set[2]), add(set[3]);
}
