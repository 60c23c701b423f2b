/* Priority classes: strict, with ageing, saturated, and refused. */
#include "harness.h"

int main(void) {
    TWIN(bdq_priority_class) classes[] = {{.arrival_rate = 2, .service_rate = 4, .phases = 1},
                                          {.arrival_rate = 1, .service_rate = 4, .phases = 1}};
    TWIN(bdq_priority) model = {.classes = classes, .count = COUNT(classes)};
    TWIN(bdq_priority_metrics) got[3] = {[2] = {.mean_wait = -1}};
    CHECK_OK(TWIN(bdq_priority_steady)(&model, got, COUNT(got)));
    CHECK_NEAR(got[0].mean_wait, 0.375, 8 * EPS);
    CHECK_NEAR(got[1].mean_response, 1.75, 8 * EPS);

    classes[1].arrival_rate = 9;
    CHECK_STATUS(TWIN(bdq_priority_steady)(&model, got, 2), BDQ_ERR_UNSTABLE);
    CHECK_NEAR(got[0].mean_wait, 0.375, 8 * EPS);
    CHECK_STATUS(TWIN(bdq_priority_class_steady)(&model, 1, &got[2]), BDQ_ERR_UNSTABLE);
    CHECK_OK(TWIN(bdq_priority_class_steady)(&model, 0, got));
    CHECK_NEAR(got[0].mean_wait, 0.5, 8 * EPS);

    classes[1].arrival_rate = classes[1].ageing_rate = 1;
    CHECK_STATUS(TWIN(bdq_priority_steady)(&model, got, 2), BDQ_ERR_AGEING_ORDER);
    classes[0].ageing_rate = 2;
    CHECK_OK(TWIN(bdq_priority_steady)(&model, got, 2));
    CHECK_NEAR(got[0].mean_wait, 0.625, 8 * EPS);
    CHECK_NEAR(got[1].mean_wait, 1, 8 * EPS);

    CHECK_STATUS(TWIN(bdq_priority_steady)(&model, &got[2], 1), BDQ_ERR_SHORT_BUFFER);
    CHECK_STATUS(TWIN(bdq_priority_steady)(&model, (void *)classes, 1), BDQ_ERR_OVERLAP);
    CHECK_STATUS(TWIN(bdq_priority_class_steady)(&model, 2, &got[2]), BDQ_ERR_CLASS_INDEX);
    model.count = 0;
    CHECK_STATUS(TWIN(bdq_priority_steady)(&model, got, 3), BDQ_ERR_CLASS_COUNT);
    model.classes = NULL;
    CHECK_STATUS(TWIN(bdq_priority_steady)(&model, got, 3), BDQ_ERR_NULL_POINTER);
    CHECK(got[2].mean_wait == -1, "a write past the classes, or by a refused call");
    return report();
}
