// The instruction sets that kernels are compiled for, and the one this CPU can run.
#pragma once

#if defined(__x86_64__) || defined(_M_X64)
#define COLLAPSAR_X64
#endif

// Inline code goes in a namespace of this name. Were its symbols shared between sets, the linker
// could hand a baseline caller the AVX copy.
#if defined(COLLAPSAR_AVX512)
#define COLLAPSAR_SET avx512
#elif defined(COLLAPSAR_AVX2)
#define COLLAPSAR_SET avx2
#else
#define COLLAPSAR_SET baseline
#endif

#if defined(_MSC_VER)
#define COLLAPSAR_INLINE __forceinline
#else
#define COLLAPSAR_INLINE inline __attribute__((always_inline))
#endif

namespace collapsar {

enum class InstructionSet { baseline, avx2, avx512 };

// A tag that picks one compilation of a kernel.
template <InstructionSet>
struct Compiled {};

InstructionSet bestInstructionSet();

inline namespace COLLAPSAR_SET {
using ThisSet = Compiled<InstructionSet::COLLAPSAR_SET>;
}

}  // namespace collapsar
