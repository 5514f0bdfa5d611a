/* Bringing what the role holds into line with a configuration that may have changed. */
#pragma once

#include "role.h"

loop_callback review_after_start;
directory_follower review_after_reload;
