/* The race of benches/race in float, in instructions: each question's mean over unlike inputs. */
#include "../../../benches/race/questions.h"
#include "measure.h"

enum { INPUTS = 2048, STATES = 64 + MOST_PLACES + 4, WORK = BDQ_TRANSIENT_WORK_LEN(STATES) };

int main(void) {
    static real p[2][STATES], work[WORK], rates[2 * STATES];
    answer room[2] = {{.p = p[0], .work = work, .work_len = WORK}, {.p = p[1], .work = work}};
    for (const question *asked = questions; asked < questions + QUESTIONS; asked++) {
        bdq_status (*const sides[])(const input *, answer *) = {asked->bdq, asked->plain};
        uint32_t totals[2] = {0, 0};
        seed_draws(8);
        for (int n = 0; n < INPUTS; n++) {
            const input in = draw(asked, 1, 64, rates, room);
            for (int side = 0; side < 2; side++) {
                MEASURE(, *sides[side], &in, room);
                totals[side] += measured.instructions;
            }
        }
        printf("%s %lu 0\n", asked->name, (unsigned long)(totals[0] / INPUTS));
        printf("rival_%s %lu 0\n", asked->name, (unsigned long)(totals[1] / INPUTS));
    }
    return EXIT_SUCCESS;
}
