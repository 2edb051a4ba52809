/* SPDX-License-Identifier: GPL-2.0 */
/* There are no memory cgroups. */
#ifndef _SHIM_MEMCG_H
#define _SHIM_MEMCG_H

#define get_mem_cgroup_from_mm(mm)	(mm)
#define mem_cgroup_put(memcg)		((void)(memcg))
#define set_active_memcg(memcg)		((struct mem_cgroup *)(memcg))

#endif /* _SHIM_MEMCG_H */
