package io.nearhand.server.access;

import jakarta.persistence.LockModeType;
import java.util.List;
import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.Lock;

interface AccountRepository extends JpaRepository<Account, String> {
  List<Account> findAllByOrderByName();

  /** Locks them, so that two admins cannot remove each other at once. */
  @Lock(LockModeType.PESSIMISTIC_WRITE)
  List<Account> findByRole(Role role);
}
