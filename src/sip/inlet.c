/*
 * sofia-sip does not ask the kernel when a message came. So this file defines the two functions by
 * which it reads a socket, and the dynamic linker gives it ours.
 */
#include "inlet.h"

#include <linux/sock_diag.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/time.h>

#include "sofia.h"

enum {
	STREAM_READ_MAX = 4096
};

static struct {
	int fd;
	uint64_t wait;
} latest = { .fd = -1 };

void inlet_prepare(int fd)
{
	int on = 1;

	setsockopt(fd, SOL_SOCKET, SO_TIMESTAMP, &on, sizeof(on));
}

/* The stamp is by the wall clock. A step of that clock looks like one stall, or none. */
static uint64_t age_of(const struct cmsghdr *control)
{
	struct timeval stamp, now, age;

	if (!control || control->cmsg_level != SOL_SOCKET || control->cmsg_type != SCM_TIMESTAMP)
		return 0;
	memcpy(&stamp, CMSG_DATA(control), sizeof(stamp));
	gettimeofday(&now, NULL);
	timersub(&now, &stamp, &age);
	return age.tv_sec < 0 ? 0 : (uint64_t)age.tv_sec * 1000 + (uint64_t)age.tv_usec / 1000;
}

issize_t su_vrecv(su_socket_t s, su_iovec_t iov[], isize_t iovlen, int flags, su_sockaddr_t *su,
                  socklen_t *sulen)
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct timeval))];
	struct msghdr header = {
		.msg_name = su,
		.msg_namelen = su && sulen ? *sulen : 0,
		.msg_iov = (struct iovec *)iov,
		.msg_iovlen = (size_t)iovlen,
		.msg_control = control,
		.msg_controllen = sizeof(control),
	};
	ssize_t length = recvmsg(s, &header, flags);

	if (su && sulen)
		*sulen = header.msg_namelen;
	latest.fd = s;
	latest.wait = length > 0 ? age_of(CMSG_FIRSTHDR(&header)) : 0;
	return (issize_t)length;
}

static bool is_stream(int fd)
{
	int type = 0;

	getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){ sizeof(type) });
	return type == SOCK_STREAM;
}

/*
 * How much to read. sofia-sip would take all that a connection holds, give each message a copy of
 * those after it, and count them towards its size.
 */
issize_t su_getmsgsize(su_socket_t s)
{
	int waiting;

	if (ioctl(s, FIONREAD, &waiting) != 0)
		return -1;
	return waiting > STREAM_READ_MAX && is_stream(s) ? STREAM_READ_MAX : waiting;
}

void inlet_peek(int fd)
{
	char byte;

	su_vrecv(fd, &(su_iovec_t){ &byte, 1 }, 1, MSG_PEEK | MSG_DONTWAIT, NULL, NULL);
}

uint64_t inlet_wait(void)
{
	return latest.wait;
}

bool inlet_is_crowded(void)
{
	uint32_t memory[SK_MEMINFO_VARS];

	return getsockopt(latest.fd, SOL_SOCKET, SO_MEMINFO, memory,
	                  &(socklen_t){ sizeof(memory) }) == 0 &&
	       memory[SK_MEMINFO_RMEM_ALLOC] > memory[SK_MEMINFO_RCVBUF] / 2;
}
