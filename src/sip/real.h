/* For a function that we define in place of a library's. */
#pragma once

#include <dlfcn.h>

/* The library's own. It is looked up once. */
#define REAL(function)                                                                             \
	({                                                                                         \
		static __typeof__(&(function)) real;                                               \
		real ? real : (real = (__typeof__(real))dlsym(RTLD_NEXT, #function));              \
	})
