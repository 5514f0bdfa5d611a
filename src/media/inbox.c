#include "inbox.h"

#include <string.h>

uint64_t arrival_time(const struct msghdr *header)
{
	const struct cmsghdr *note = CMSG_FIRSTHDR(header);
	struct timespec time;

	if (!note || note->cmsg_type != SCM_TIMESTAMPNS)
		return UINT64_MAX;
	memcpy(&time, CMSG_DATA(note), sizeof(time));
	return nanoseconds(time);
}

size_t inbox_fill(struct inbox *inbox, int fd, size_t limit)
{
	unsigned wanted = limit < INBOX_BATCH ? (unsigned)limit : INBOX_BATCH;

	for (unsigned i = 0; i < wanted; i++) {
		inbox->slots[i].space = (struct iovec){ inbox->slots[i].bytes, DATAGRAM_MAX };
		inbox->headers[i].msg_hdr = (struct msghdr){
			.msg_name = &inbox->slots[i].source,
			.msg_namelen = sizeof(inbox->slots[i].source),
			.msg_iov = &inbox->slots[i].space,
			.msg_iovlen = 1,
			.msg_control = &inbox->slots[i].note,
			.msg_controllen = sizeof(inbox->slots[i].note),
		};
	}

	if (wanted == 1) {
		ssize_t length = recvmsg(fd, &inbox->headers[0].msg_hdr, 0);

		inbox->headers[0].msg_len = (unsigned)length;
		return length >= 0;
	}

	int count = recvmmsg(fd, inbox->headers, wanted, 0, NULL);
	return count < 0 ? 0 : (size_t)count;
}

bool inbox_get(const struct inbox *inbox, size_t index, struct datagram *out)
{
	if (inbox->headers[index].msg_hdr.msg_flags & MSG_TRUNC)
		return false;
	out->source = address_from_sockaddr(&inbox->slots[index].source.any);
	out->bytes = inbox->slots[index].bytes;
	out->length = inbox->headers[index].msg_len;
	return true;
}

uint64_t inbox_arrival(const struct inbox *inbox, size_t index)
{
	return arrival_time(&inbox->headers[index].msg_hdr);
}
