(** The checker, and its one theorem: if it accepts, the claim is true. *)
From ExactMarket Require Export Soundness.

(** A constructor for each format of certificates. *)
Inductive claim :=
| Plain (T : stated_market) (D : stated_result)
| Weak (T : stated_market) (D : stated_result)
| Limited (T : stated_market) (U : stated_limits) (D : stated_result) (C : stated_charges).

Definition meaning (c : claim) : Prop :=
  match c with
  | Plain T D => has_equilibrium T D
  | Weak T D => has_weak_equilibrium T D
  | Limited T U D C => has_limited_equilibrium T U D C
  end.

Definition no_charges :=
  {| limit_prices := []; allowances := []; forcing_prices := []; forcing_limit_prices := [] |}.

Definition check (c : claim) (E : evidence) : verdict :=
  prove (signs E)
    match c with
    | Plain T D => conditions T no_limits D no_charges E false false
    | Weak T D => conditions T no_limits D no_charges E true false
    | Limited T U D C => conditions T U D C E false true
    end.

Lemma plain_sound point T D E weak :
  holds point (conditions T no_limits D no_charges E weak false) ->
  let M := market_of T in
  let p := of_item (the_prices point E) in
  let s := the_shares point E in
  weak_equilibrium M p s /\ (weak = false -> forall i, agent M i -> cheapest M p i (s i)).
Proof.
  intros Holds M p s. pose proof (each_agent _ _ _ _ _ _ _ _ Holds) as Agents. split.
  - split; [apply (limits_kept _ _ _ _ _ _ _ _ Holds)|].
    split; [apply (both_clear _ _ _ _ _ _ _ _ Holds)|].
    intros i Hi. destruct (Agents i Hi) as (_ & [Afford Best] & _).
    destruct (proj1 Holds i Hi) as (_ & None & _). change (the_allowances point E i = 0) in None.
    rewrite None, Rplus_0_r in Afford, Best. rewrite plain_cost in Afford. split; [exact Afford|].
    intros y Hy Cost. apply Best; [now apply plain_on_offer|now rewrite plain_cost].
  - intros Full i Hi y Hy Good. destruct (Agents i Hi) as (_ & _ & Cheapest).
    specialize (Cheapest Full y (plain_on_offer _ _ _ Hy) Good).
    now rewrite !plain_cost in Cheapest.
Qed.

Lemma limited_sound point T U D C E :
  holds point (conditions T U D C E false true) -> has_limited_equilibrium T U D C.
Proof.
  intros Holds. pose proof (each_agent _ _ _ _ _ _ _ _ Holds) as Agents.
  pose proof (fun i Hi => allowance_sound _ _ _ _ _ _ i (proj1 (Agents i Hi))
                                          (proj1 (proj2 (proj1 Holds i Hi)))) as Allowances.
  destruct (both_clear _ _ _ _ _ _ _ _ Holds).
  exists (eval point (theta E)), (the_prices point E), (the_allowances point E),
    (the_shares point E).
  split; [split|split; [|split]]; eauto using limits_kept, result_shown;
    try solve [intros i Hi; now apply (Agents i Hi)|apply Allowances].
  apply (each_limit _ _ _ _ _ _ _ _ Holds).
Qed.

Theorem check_sound c E : check c E = Accepted -> meaning c.
Proof.
  intros [point Holds]%prove_sound. destruct c as [T D|T D|T U D C].
  1-2: destruct (plain_sound _ _ _ _ _ Holds); do 3 eexists;
       (split; [|exact (result_shown _ _ _ _ _ _ _ _ Holds)]).
  - split; auto.
  - assumption.
  - exact (limited_sound _ _ _ _ _ _ Holds).
Qed.
