/* What the programs that are built in both precisions share. No one program measures every
 * function, since in double they would not fit the micro:bit's flash. */
#ifndef TWIN_H
#define TWIN_H

#include "measure.h"

#ifdef SINGLE
typedef float real;
#define TWIN(name) name##_f32
#else
typedef double real;
#define TWIN(name) name
#endif

enum { WORK = BDQ_SPLIT_MERGE_WORK_LEN };

static real p[PAPER_STATES], work[WORK], answer;

#endif
