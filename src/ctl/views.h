/* How each of the server's answers looks to a person. */
#pragma once

#include <jansson.h>

typedef void view(const json_t *answer);

view view_status, view_health, view_draining, view_logging, view_reload, view_restart;
view view_calls, view_call, view_records, view_ladder, view_release;
view view_users, view_user, view_groups, view_group, view_emergencies;
