(** A result as a table, and the claims that a certificate can make of it. With the files that it
    builds on, this is all that the reader of a certificate's theorem must trust. *)
From ExactMarket Require Export Stated Entitlements.

(** A polynomial is the list of its coefficients, constant first. *)
Definition polynomial_at (coefficients : list Q) (x : R) : R :=
  fold_right (fun c rest => Q2R c + x * rest) 0 coefficients.

(** The number θ, if a result has one: a root of this polynomial between these bounds. *)
Inductive stated_root := NoTheta | RootOf (coefficients : list Q) (low high : Q).

Definition is_root (r : stated_root) (theta : R) : Prop :=
  match r with
  | NoTheta => True
  | RootOf coefficients low high =>
      polynomial_at coefficients theta = 0 /\ Q2R low <= theta <= Q2R high
  end.

Inductive stated_number :=
| Exactly (rational : Q)
| InTheta (coefficients : list Q) (decimal : Q)  (* exactly this polynomial in θ *)
| About (decimal : Q).

Record stated_share := Share { share_item : N; share_amount : stated_number }.

Record stated_result := {
  digits : N;
  generator : stated_root;
  prices : list stated_number;
  shares : list (list stated_share);  (* for each agent; an item that is not listed is exactly 0 *)
  utilities : list stated_number
}.

(** Half a unit of the last digit. *)
Definition tolerance (D : stated_result) : Q := 1 / inject_Z (2 * 10 ^ Z.of_N (digits D)).
Definition near D (x : R) (decimal : Q) := Rabs (x - Q2R decimal) <= Q2R (tolerance D).

Definition is_stated D (theta x : R) (n : stated_number) : Prop :=
  match n with
  | Exactly rational => x = Q2R rational
  | InTheta coefficients decimal => x = polynomial_at coefficients theta /\ near D x decimal
  | About decimal => near D x decimal
  end.

Definition number_at (row : list stated_number) (k : nat) := nth k row (Exactly 0).

Definition share_at (row : list stated_share) (j : nat) : stated_number :=
  let index := N.of_nat j in
  match find (fun listed => (share_item listed =? index)%N) row with
  | Some listed => share_amount listed
  | None => Exactly 0
  end.

(** The table [D] shows the prices [p], the shares [s] and their utilities. *)
Record shows D (theta : R) (M : market) (p : nat -> R) (s : nat -> nat -> R) : Prop := {
  shows_root : is_root (generator D) theta;
  shows_prices : forall j, item M j -> is_stated D theta (p j) (number_at (prices D) j);
  shows_shares : forall i j, agent M i -> item M j ->
    is_stated D theta (s i j) (share_at (nth i (shares D) []) j);
  shows_utilities : forall i, agent M i ->
    is_stated D theta (utility M i (s i)) (number_at (utilities D) i)
}.

(** The claim of the format exactmarket/1. *)
Definition has_equilibrium (T : stated_market) (D : stated_result) : Prop :=
  exists theta p s, equilibrium (market_of T) p s /\ shows D theta (market_of T) p s.

(** The claim of the format exactmarket/1-weak. *)
Definition has_weak_equilibrium (T : stated_market) (D : stated_result) : Prop :=
  exists theta p s, weak_equilibrium (market_of T) p s /\ shows D theta (market_of T) p s.

(** The rest of a result with limits. *)
Record stated_charges := {
  limit_prices : list stated_number;  (* of the shared limits *)
  allowances : list stated_number;
  forcing_prices : list Q;
  forcing_limit_prices : list Q
}.

Definition forcing_of (C : stated_charges) :=
  pricing_of (forcing_prices C) (forcing_limit_prices C).

(** The claim of the format exactmarket/2. *)
Definition has_limited_equilibrium T U (D : stated_result) (C : stated_charges) : Prop :=
  let M := market_of T in
  let L := limits_of U in
  exists theta P a s,
    limited_equilibrium M L P (forcing_of C) a s /\ shows D theta M (of_item P) s /\
    (forall k, (k < shared_limits L)%nat ->
               is_stated D theta (of_limit P k) (number_at (limit_prices C) k)) /\
    (forall i, agent M i -> is_stated D theta (a i) (number_at (allowances C) i)).

(** The claims of the format exactmarket/3. Their tables have a row for each agent. *)
Definition class_in (classes : list (list N)) i j := nth j (nth i classes []) 0%N.
Definition cutoff_in (cutoffs : list N) j := nth j cutoffs 0%N.

Definition has_priority_equilibrium T U classes (D : stated_result) cutoffs : Prop :=
  let M := market_of T in
  exists theta p s,
    priority_equilibrium M (limits_of U) (class_in classes) p (cutoff_in cutoffs) s /\
    shows D theta M p s.

Record stated_endowments := { stated_slack : Q; stated_owned : list (list Q) }.

Definition owned_in (owners : stated_endowments) i j :=
  Q2R (at_index (nth i (stated_owned owners) []) j).

Definition has_exchange_equilibrium T U owners (D : stated_result) on_limits : Prop :=
  let M := market_of T in
  let L := limits_of U in
  exists theta P s,
    exchange_equilibrium M L (owned_in owners) (Q2R (stated_slack owners)) P s /\
    shows D theta M (of_item P) s /\
    forall k, (k < shared_limits L)%nat -> is_stated D theta (of_limit P k) (number_at on_limits k).
