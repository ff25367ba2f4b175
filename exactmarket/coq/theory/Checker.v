(** The checker, and its one theorem: if it accepts, the claim is true. *)
From ExactMarket Require Export Entitled.

(** A constructor for each format of certificates. *)
Inductive claim :=
| Plain (T : stated_market) (D : stated_result)
| Weak (T : stated_market) (D : stated_result)
| Limited (T : stated_market) (U : stated_limits) (D : stated_result) (C : stated_charges)
| Prioritised (T : stated_market) (U : stated_limits) (classes : list (list N))
    (D : stated_result) (cutoffs : list N)
| Endowed (T : stated_market) (U : stated_limits) (owners : stated_endowments)
    (D : stated_result) (on_limits : list stated_number).

Definition meaning (c : claim) : Prop :=
  match c with
  | Plain T D => has_equilibrium T D
  | Weak T D => has_weak_equilibrium T D
  | Limited T U D C => has_limited_equilibrium T U D C
  | Prioritised T U classes D cutoffs => has_priority_equilibrium T U classes D cutoffs
  | Endowed T U owners D on_limits => has_exchange_equilibrium T U owners D on_limits
  end.

Definition check (c : claim) (E : evidence) : verdict :=
  prove (signs E)
    match c with
    | Plain T D => conditions T no_limits (from_budget T) D (unforced []) E false false
    | Weak T D => conditions T no_limits (from_budget T) D (unforced []) E true false
    | Limited T U D C => conditions T U (from_budget T) D C E false true
    | Prioritised T U classes D cutoffs => priority_conditions T U classes cutoffs D E
    | Endowed T U owners D on_limits =>
        conditions T U (from_endowment T owners) D (unforced on_limits) E false false
    end.

Lemma plain_sound point T D E weak :
  holds point (conditions T no_limits (from_budget T) D (unforced []) E weak false) ->
  let M := market_of T in
  let p := of_item (the_prices point E) in
  let s := the_shares point E in
  weak_equilibrium M p s /\ (weak = false -> forall i, agent M i -> cheapest M p i (s i)).
Proof.
  intros Holds M p s.
  pose proof (fun i => chooses_unforced _ _ _ _ _ _ _ _ _ Holds i eq_refl eq_refl) as Agents.
  assert (Cost : forall i y,
    cost M (her_charges point no_limits (from_budget T) E i) y = cost M p y)
    by (intros; apply (plain_cost M (the_prices point E) i)).
  assert (Allowed : forall i y, bundle M i y -> allowed M (limits_of no_limits) i y)
    by apply plain_on_offer.
  unfold best_of, cheapest_of in Agents. fold M in Agents. setoid_rewrite Cost in Agents.
  setoid_rewrite income_from_budget in Agents. split.
  - split; [apply (limits_kept _ _ _ _ _ _ _ _ _ Holds)|].
    split; [apply (both_clear _ _ _ _ _ _ _ _ _ Holds)|].
    intros i Hi. destruct (Agents i Hi) as [[Afford Best] _]. split; auto.
  - intros Full i Hi y Hy. apply (Agents i Hi); auto.
Qed.

Lemma limited_sound point T U D C E :
  holds point (conditions T U (from_budget T) D C E false true) -> has_limited_equilibrium T U D C.
Proof.
  intros Holds. pose proof (each_agent _ _ _ _ _ _ _ _ _ Holds) as Agents.
  pose proof (fun i Hi => allowance_sound _ _ _ _ _ _ _ i (proj1 (Agents i Hi))
                                          (proj1 (proj2 (proj1 Holds i Hi)))) as Allowances.
  destruct (both_clear _ _ _ _ _ _ _ _ _ Holds).
  exists (eval point (theta E)), (the_prices point E), (the_allowances point E),
    (the_shares point E).
  split; [split|split; [|split]]; eauto using limits_kept, result_shown;
    try solve [intros i Hi; now apply (Agents i Hi)|apply Allowances].
  - intros i Hi. rewrite <- (income_from_budget point T U E). apply (Agents i Hi).
  - apply (each_limit _ _ _ _ _ _ _ _ _ Holds).
Qed.

Theorem check_sound c E : check c E = Accepted -> meaning c.
Proof.
  intros [point Holds]%prove_sound. destruct c as [T D|T D|T U D C| |].
  1-2: destruct (plain_sound _ _ _ _ _ Holds); do 3 eexists;
       (split; [|exact (result_shown _ _ _ _ _ _ _ _ _ Holds)]).
  - split; auto.
  - assumption.
  - exact (limited_sound _ _ _ _ _ _ Holds).
  - exact (priorities_sound _ _ _ _ _ _ _ Holds).
  - exact (endowments_sound _ _ _ _ _ _ _ Holds).
Qed.
