"""An operator that kills, restarts and reconfigures servers while their users go on."""
import signal

from .config import TemporaryGroup
from .server import RELOADED


class RandomOperator:
    """Each deed is a generator, which yields wherever the clients may act.

    `scene` has what there is to change: `phones`, `groups`, `aliases`, members_of(group),
    agency_of(group) and is_needed(group).
    """

    def __init__(self, system, scene, random):
        self.system, self.scene, self.random = system, scene, random
        for server in system.servers:
            server.system.config.changing = True

    # Changing the configuration. What is absent or disabled is likely to come back.

    def _chance(self, probability):
        return self.random.random() < probability

    def _list(self, items, item):
        if (item in items) == self._chance(0.3):
            (items.remove if item in items else items.append)(item)

    def change_user(self):
        phone = self.random.choice(self.scene.phones)
        self._list(phone.system.config.users, phone)
        phone.configure(public_id=f"sip:{phone.name}@{self.random.choice('aaab')}.example",
                        contact=None if self._chance(0.2) else phone.contact)

    def change_member(self):
        """One that stays moves to the end of the list."""
        group = self.random.choice(self.scene.groups)
        member = self.random.choice(self.scene.members_of(group))
        group.member(member)
        group.remove(member)
        if self._chance(0.3) and member is not self.scene.members_of(group)[0]:
            return
        if isinstance(group, TemporaryGroup):
            group.constituent(member)
        else:
            group.member(member, affiliated=self._chance(0.8), priority=self.random.randrange(11),
                         required=self._chance(0.1), receive_only=self._chance(0.1))

    def change_group(self):
        group = self.random.choice(self.scene.groups)
        if not self.scene.is_needed(group):
            self._list(self.scene.agency_of(group).config.groups, group)
        group.configure(disabled=self._chance(0.15))
        if not isinstance(group, TemporaryGroup):
            group.configure(type="chat" if self._chance(0.3) else "prearranged")

    def change_alias(self):
        alias = self.random.choice(self.scene.aliases)
        self._list(self.system.config.groups, alias)
        alias.configure(*self.random.sample(self.scene.phones, 3),
                        max_activations=self.random.randint(1, 3))

    def change_mutual_aid(self):
        agency = self.random.choice(self.system.servers).system
        agency.mutual_aid = self.random.choice(("trusted", "untrusted", "untrusted", None))

    def _reconfigure(self):
        changes = (self.change_user, self.change_member, self.change_member, self.change_group,
                   self.change_alias, self.change_mutual_aid)
        for change in self.random.choices(changes, k=self.random.randint(1, 4)):
            change()
        self.system.write_configuration()

    # Deeds

    def _pause(self, most):
        yield from range(self.random.randrange(most))

    def _await(self, servers, cause, outcomes):
        """Does `cause` to each, and waits until its log has one more of `outcomes`."""
        before = {server: outcomes(server.log) for server in servers}
        for server in servers:
            cause(server)
        while any(outcomes(server.log) == before[server] for server in servers):
            yield

    def _start(self, servers, cause):
        return self._await(servers, cause, lambda log: log.count("is ready"))

    def _reload(self, servers):
        return self._await(servers, lambda server: server.signal(signal.SIGHUP),
                           lambda log: len(RELOADED.findall(log)))

    def _some_servers(self):
        return self.random.sample(self.system.servers, 1 + self._chance(0.2) * (
            len(self.system.servers) - 1))

    def crash(self):
        victims = self._some_servers()
        for server in victims:
            server.stop(signal.SIGKILL)
        yield from self._pause(20)
        if self._chance(0.4):
            self._reconfigure()
            yield from self._reload([each for each in self.system.servers if each.running])
        yield from self._start(victims, lambda server: server.spawn())

    def crash_while_starting(self):
        server = self.random.choice(self.system.servers)
        server.stop(signal.SIGKILL)
        server.spawn()
        yield from self._pause(30)
        server.stop(signal.SIGKILL)
        yield from self._start([server], lambda server: server.spawn())

    def stop_and_start(self):
        server = self.random.choice(self.system.servers)
        server.signal(signal.SIGTERM)
        while server.process.poll() is None:
            yield
        server.check_exit()
        yield from self._start([server], lambda server: server.spawn())

    def restart_in_place(self):
        yield from self._start(self._some_servers(), lambda server: server.signal(signal.SIGUSR2))

    def reload(self):
        self._reconfigure()
        yield from self._reload(self.system.servers)

    DEEDS = {crash: 8, crash_while_starting: 1, stop_and_start: 1, restart_in_place: 2, reload: 10}

    def work(self, count):
        """When it is over, every server runs."""
        for deed in self.random.choices(list(self.DEEDS), list(self.DEEDS.values()), k=count):
            yield from self._pause(80)
            yield from deed(self)
