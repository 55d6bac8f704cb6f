/* All that the kernel's headers want of a C library's. */
#pragma once

struct sockaddr {
	unsigned short sa_family;
	char sa_data[14];
};
