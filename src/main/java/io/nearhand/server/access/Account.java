package io.nearhand.server.access;

import jakarta.persistence.Entity;
import jakarta.persistence.EnumType;
import jakarta.persistence.Enumerated;
import jakarta.persistence.Id;
import jakarta.persistence.Version;
import org.jspecify.annotations.Nullable;

/** A person who signs in to the pages. */
@Entity
class Account {
  @Id private String name;
  private String passwordHash;

  @Enumerated(EnumType.STRING)
  private Role role;

  @Version private @Nullable Long revision;

  protected Account() {}

  Account(String name, String passwordHash, Role role) {
    this.name = name;
    this.passwordHash = passwordHash;
    this.role = role;
  }

  String name() {
    return name;
  }

  String passwordHash() {
    return passwordHash;
  }

  Role role() {
    return role;
  }

  void setPasswordHash(String passwordHash) {
    this.passwordHash = passwordHash;
  }

  void setRole(Role role) {
    this.role = role;
  }
}
