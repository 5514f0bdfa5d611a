/* Emergency and imminent peril as requests ask for them, and as a user profile allows them. */
#pragma once

#include "mcptt/call/refusal.h"
#include "mcptt/floor/settings.h"

/* TS 24.379 6.3.3.1.14: each refusal says how things really stand. */
#define REFUSAL_NO_EMERGENCY                                                                       \
	((struct refusal){ 403, WARNING_100("user authorisation"),                                 \
	                   .emergency_ind = INDICATION_FALSE, .alert_ind = INDICATION_FALSE })
#define REFUSAL_NO_IMMINENT_PERIL                                                                  \
	((struct refusal){ 403, WARNING_100("user authorisation"),                                 \
	                   .imminentperil_ind = INDICATION_FALSE })
#define REFUSAL_NO_ALERT                                                                           \
	((struct refusal){ 403, WARNING_100("user authorisation"), .alert_ind = INDICATION_FALSE })
#define REFUSAL_ALERT_STAYS                                                                        \
	((struct refusal){ 403, WARNING_100("user authorisation"), .alert_ind = INDICATION_TRUE })

enum urgency urgency_declared(const struct mcptt_info *info);
/* Whether it says that this condition is over. */
bool urgency_cancels(const struct mcptt_info *info, enum urgency urgency);
struct refusal urgency_refuse_cancel(enum urgency urgency);
const char *urgency_resource_priority(const struct directory *directory, enum urgency urgency);
const char *urgency_name(enum urgency urgency);

/*
 * 6.3.3.1.17, and a Resource-Priority that neither the request nor the call's condition justifies.
 */
struct refusal urgency_check_request(const struct directory *directory,
                                     const struct message *request, enum urgency condition);

/*
 * 6.3.3.1.13, as far as the user profile goes. A server that has no profile of the user passes
 * NULL, and leaves these checks to the user's participating function: but it lets nobody cancel for
 * another.
 */
struct refusal urgency_check_profile(const struct user *user, const struct mcptt_info *info,
                                     const char *target, bool to_group);
bool urgency_may_alert(const struct user *user, const char *group_id);
bool urgency_may_cancel(const struct user *user, enum action action, bool its_own);

/* 6.3.3.1.18: the INFO that follows warning 149, and says how things really stand. */
struct message *urgency_report(enum indication emergency, enum indication alert,
                               enum indication imminent_peril);
